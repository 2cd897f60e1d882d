#pragma once

#include <functional>

#include "sim/wire/field.hpp"
#include "sim/wire/line.hpp"
#include "sim/wire/link_kind.hpp"
#include "sim/wire/message.hpp"

namespace metersim {

/// What the PDU in a frame means.
enum class Application : std::uint8_t { modbus, dlt645 };

enum class Check : std::uint8_t {
  valid,
  wrong_value,  ///< It has the form of a frame, and a wrong CRC or other check value.
  malformed,
};

struct FramingTraits {
  std::string_view name;      ///< In JSON, profiles and flags: "rtu".
  std::string_view title;     ///< In messages, after "this is" and before "frame": "an RTU".
  std::string_view protocol;  ///< In messages: "Modbus RTU".
  Application application = Application::modbus;
  Carrier carrier = Carrier::serial;
  std::string_view check_name;   ///< "CRC". Empty if it has no check value.
  std::size_t trailer_size = 0;  ///< The bytes that follow the PDU.
  bool has_transaction_ids = false;
  bool needs_silence = false;    ///< On a real line, silence is what sets its frames apart.
  LineSettings default_line;     ///< Its data bits are also the fewest that it can do with.
  Duration least_reply_delay{};  ///< What a slave must wait, if it is more than the silence between frames.
};

/// One way to put a PDU on the wire. Everything that finds, opens, wraps or damages a frame asks one of these, so that
/// `serve` and `decode` cannot differ. Each is one file in this folder and one row in framing.cpp.
///
/// `start` is the first bytes of what may be a frame, and may be empty. `frame` is all of one, valid or not.
class Framing : public FramingTraits {
 public:
  /// What stands at the start of some bytes.
  struct Extent {
    std::size_t size = 0;     ///< Of the valid frame there, or 0.
    bool incomplete = false;  ///< More bytes could still make one.
  };
  /// Cuts a Modbus PDU into fields.
  using CutPdu = std::function<void(Cutter& cutter)>;

  explicit constexpr Framing(const FramingTraits& traits) : FramingTraits(traits) {}
  Framing(const Framing&) = delete;
  Framing& operator=(const Framing&) = delete;

  bool operator==(const Framing& other) const { return this == &other; }
  [[nodiscard]] bool is_modbus() const { return application == Application::modbus; }
  [[nodiscard]] bool is_serial() const { return carrier == Carrier::serial; }
  /// Whether a Modbus meter's serial port can be set to it.
  [[nodiscard]] bool is_serial_modbus() const { return is_serial() && is_modbus(); }
  [[nodiscard]] bool has_check_value() const { return !check_name.empty(); }

  // Finding frames.

  /// Where a receiver takes the frame to end. While the bytes that settle it are missing, the result is a lower bound
  /// above start.size(). 0 when no frame starts so, or only silence can tell.
  [[nodiscard]] virtual std::size_t size(ByteView start, Direction direction, const Dialects& dialects) const = 0;
  /// The same, but by its function code where that tells. It differs when the frame's own length or end is wrong.
  [[nodiscard]] virtual std::size_t implied_size(ByteView start, Direction direction, const Dialects& dialects) const {
    return size(start, direction, dialects);
  }
  [[nodiscard]] virtual Extent measure(ByteView start, Direction direction, const Dialects& dialects) const;
  /// Whether the bytes have marks that only this framing has, however damaged they are otherwise.
  [[nodiscard]] virtual bool has_marks(ByteView /*start*/) const { return false; }
  /// Whether `start`, which is not empty, begins as a reply to the frame `request` would.
  [[nodiscard]] virtual bool begins_reply_to(ByteView /*request*/, ByteView start) const {
    return size(start, Direction::reply, standard_dialects) != 0;
  }

  // Checking, opening and wrapping.

  [[nodiscard]] virtual Check check(ByteView frame) const = 0;
  [[nodiscard]] bool is_valid(ByteView frame) const { return check(frame) == Check::valid; }
  /// Why a frame of full length is not valid.
  [[nodiscard]] virtual std::string explain_check(ByteView frame) const = 0;
  /// What a frame that is short by this many bytes most likely lacks, or nothing.
  [[nodiscard]] virtual std::string_view missing_part(std::size_t bytes) const {
    return bytes == trailer_size ? check_name : "";
  }
  /// Takes a frame apart without checking it. False if no PDU can be made out.
  virtual bool open_into(ByteView frame, Message& message) const = 0;
  [[nodiscard]] std::optional<Message> open(ByteView frame) const {
    Message message;
    return open_into(frame, message) ? std::optional(message) : std::nullopt;
  }
  [[nodiscard]] std::optional<Message> open_valid(ByteView frame) const {
    return is_valid(frame) ? open(frame) : std::nullopt;
  }
  virtual void wrap(Bytes& out, const Header& header, ByteView pdu) const = 0;
  /// Fields that cover each byte of `frame` once, in order.
  [[nodiscard]] virtual std::vector<Field> fields(ByteView frame, const CutPdu& cut_pdu) const = 0;

  /// Bytes as people read them in this framing.
  [[nodiscard]] virtual std::string show(ByteView bytes) const { return to_hex(bytes); }

  // Working on a frame in place, which leaves the rest of it as right or as wrong as it was.

  /// Where the PDU's byte number `index` is sent.
  [[nodiscard]] virtual std::size_t offset_of(ByteView start, std::size_t index) const = 0;
  [[nodiscard]] virtual std::optional<UnitId> unit_of(ByteView /*start*/) const { return std::nullopt; }
  /// Only where unit_of() finds one.
  virtual void set_unit(Bytes& /*frame*/, UnitId /*unit*/) const {}
  /// Inverts these bits of the byte that is sent at `offset`.
  virtual void flip_bits(Bytes& frame, std::size_t offset, std::uint8_t mask) const { frame[offset] ^= mask; }
  /// Makes the check value of a frame of full length wrong.
  virtual void damage_check_value(Bytes& frame) const { flip_bits(frame, frame.size() - trailer_size, 0xFF); }

 protected:
  ~Framing() = default;
};

/// Each is defined in the file of its name.
namespace framings {
extern const Framing& rtu;
extern const Framing& mbap;
extern const Framing& ascii;
extern const Framing& dlt645;
}  // namespace framings

std::span<const Framing* const> all_framings();

/// What a link carries until its bytes, or a meter's settings, say otherwise.
const Framing& default_framing(Carrier carrier);

/// The one whose marks the bytes have, or null.
const Framing* framing_by_marks(ByteView start);

/// As parse_line(), but it also throws for too few data bits to carry `framing`.
LineSettings parse_line_for(const Framing& framing, std::string_view text);

/// Throws an InputError for an unknown name. Letter case does not matter.
const Framing& find_framing(std::string_view name);
/// The same among those that a Modbus meter's serial port can be set to.
const Framing& find_serial_modbus_framing(std::string_view name);

}  // namespace metersim
