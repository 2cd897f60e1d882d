#pragma once

#include <functional>

#include "sim/base/random.hpp"
#include "sim/fault/parameters.hpp"
#include "sim/profile/profile.hpp"
#include "sim/wire/chunk.hpp"
#include "sim/wire/framing.hpp"

namespace metersim {

/// One reply on its way to the master, for faults to work on.
struct PendingReply {
  const Message& request;
  ByteView request_frame;
  Operation operation;  ///< Of a Modbus request.
  Header header;        ///< What the meter wraps its replies in.
  /// Starts as one chunk with the reply, or none for silence. Faults that edit the frame run before those that add
  /// chunks.
  Delivery& delivery;
  const Profile* profile = nullptr;  ///< Of the meter that answers, if one does.
  Delivery held;                     ///< What waits for the next request.
  std::optional<Duration> reboot;    ///< How long the meter takes to start again.
  bool has_other_data = false;
  bool cut_short = false;  ///< The reply was truncated.

  [[nodiscard]] const Framing& framing() const { return *header.framing; }
  [[nodiscard]] bool has_frame() const { return !delivery.chunks.empty() && !delivery.chunks.front().bytes.empty(); }
  /// Only if has_frame() or `cut_short`.
  [[nodiscard]] Bytes& frame() { return delivery.chunks.front().bytes; }

  /// Changes a valid reply and keeps it valid. Returns false when there is none, or nothing changed.
  bool edit(const std::function<void(Header& header, Bytes& pdu)>& change);
};

/// Damages a reply. Returns whether it changed anything.
using Action = std::function<bool(PendingReply& reply, Random& random)>;

/// The links on which a fault means something.
enum class Reach : std::uint8_t { all, serial_frames, modbus_tcp, connections };

constexpr bool reaches(Reach reach, const LinkType& link) {
  switch (reach) {
    case Reach::serial_frames: return link.carrier == Carrier::serial;
    case Reach::modbus_tcp: return link.carrier == Carrier::mbap;
    case Reach::connections: return link.can_hang_up();
    case Reach::all: break;
  }
  return true;
}

struct FaultKind {
  std::string_view name;
  std::string_view summary;
  std::string_view keys;  ///< Its own keys with their defaults, as they would be typed.
  Action (*make)(Parameters& parameters) = nullptr;
  Reach reach = Reach::all;
  bool replaces_request = false;  ///< The meter never sees the request.
};

/// In the order in which they act on one reply.
std::span<const FaultKind* const> fault_kinds();
std::vector<std::string_view> fault_names();

/// Each is defined in the file of its name.
namespace faults {
extern const FaultKind exception, wrong_count, wrong_function, wrong_unit, wrong_transaction, corrupt, bad_length,
    bad_crc, drop_bytes, truncate, split, duplicate, noise, delay, silence, late, disconnect, reboot, unplug, echo;
}

}  // namespace metersim
