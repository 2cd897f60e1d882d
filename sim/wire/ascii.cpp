// Modbus ASCII (SL 2.5.2): a colon; the unit id, the PDU and an LRC, each byte as two upper-case hex digits; CR LF.

#include <numeric>

#include "sim/base/format.hpp"
#include "sim/wire/framing.hpp"

namespace metersim {
namespace {

class AsciiFraming final : public Framing {
 public:
  constexpr AsciiFraming()
      : Framing({.name = "ascii",
                 .title = "a Modbus ASCII",
                 .protocol = "Modbus ASCII",
                 .check_name = "LRC",
                 .trailer_size = 2 + line_end.size(),
                 .default_line = {.parity = Parity::even, .data_bits = 7}}) {}

  [[nodiscard]] std::size_t size(ByteView start, Direction direction, const Dialects& dialects) const override {
    if (!starts_well(start)) return 0;
    for (std::size_t i = 1; i < start.size(); ++i) {
      if (start[i] == '\n') return i + 1;
      // A colon starts a frame anew. Bytes that are not text are another framing's, and must not be waited for.
      const bool is_text = start[i] == '\r' || is_printable(start[i]);
      if (start[i] == ':' || !is_text || i + 1 >= max_frame_size) return 0;
    }
    const std::size_t missing = !start.empty() && start.back() == '\r' ? 1 : line_end.size();
    const std::size_t implied = size_by_function(start, direction, dialects);
    return implied > start.size() ? implied : start.size() + missing;
  }

  [[nodiscard]] std::size_t implied_size(ByteView start, Direction direction, const Dialects& dialects) const override {
    const std::size_t implied = starts_well(start) ? size_by_function(start, direction, dialects) : 0;
    return implied == 0 ? size(start, direction, dialects) : implied;
  }

  [[nodiscard]] bool has_marks(ByteView start) const override { return start.size() > 2 && starts_well(start); }

  [[nodiscard]] bool begins_reply_to(ByteView /*request*/, ByteView start) const override { return starts_well(start); }

  [[nodiscard]] Check check(ByteView frame) const override {
    if (!flaw_in_form(frame).empty()) return Check::malformed;
    return lrc(decode(frame)) == 0 ? Check::valid : Check::wrong_value;
  }

  [[nodiscard]] std::string explain_check(ByteView frame) const override {
    if (const std::string_view flaw = flaw_in_form(frame); !flaw.empty())
      return fmt::format("{} frame {}", title, flaw);
    const PduBuffer content = decode(frame);
    const ByteView bytes = content;
    return fmt::format("the LRC is {:02X} and should be {:02X}", bytes.back(), lrc(bytes.first(bytes.size() - 1)));
  }

  [[nodiscard]] std::string_view missing_part(std::size_t bytes) const override {
    if (bytes == 1) return "LF";
    return bytes == line_end.size() ? "CR LF" : "";
  }

  bool open_into(ByteView frame, Message& message) const override {
    const PduBuffer content = decode(frame);
    const ByteView bytes = content;
    const std::size_t lrc_size = is_terminated(frame) ? 1 : 0;
    if (bytes.size() < 2 + lrc_size) return false;
    message.begin({.framing = this, .unit = UnitId{bytes[0]}});
    message.buffer.assign(bytes.subspan(1, bytes.size() - 1 - lrc_size));
    return true;
  }

  void wrap(Bytes& out, const Header& header, ByteView pdu) const override {
    out.push_back(':');
    append(out, digits_of(byte_of(header.unit)));
    for (const std::uint8_t byte : pdu) append(out, digits_of(byte));
    append(out, digits_of(low_byte(lrc(pdu) - byte_of(header.unit))));
    append(out, line_end);
  }

  [[nodiscard]] std::vector<Field> fields(ByteView frame, const CutPdu& cut_pdu) const override {
    const PduBuffer content = decode(frame);
    const ByteView bytes = content;
    Cutter inner(bytes);
    if (is_terminated(frame) && bytes.size() > 2) inner.end_at(bytes.size() - 1);
    inner.take(1, "unit id", decimal_text);
    cut_pdu(inner);
    inner.end_at(bytes.size());
    const std::array right{lrc(inner.done())};
    inner.take(1, "LRC", [&](ByteView sent) { return check_value_text(sent, right); });

    Cutter cutter(frame);
    const auto as_text = [this](ByteView sent) { return show(sent); };
    if (starts_well(frame)) cutter.take(1, "start", as_text);
    for (const Field& field : inner.finish())
      cutter.take(2 * field.size, field.name, [&](ByteView) { return field.value; });
    if (same_bytes(cutter.left(), line_end)) cutter.take(line_end.size(), "end", as_text);
    return cutter.finish();
  }

  [[nodiscard]] std::string show(ByteView bytes) const override {
    std::string text;
    for (const std::uint8_t byte : bytes) {
      if (byte == '\r' || byte == '\n') {
        text += byte == '\r' ? "\\r" : "\\n";
      } else {
        text += is_printable(byte) && byte != '\\' ? std::string(1, static_cast<char>(byte))
                                                   : fmt::format("\\x{:02X}", byte);
      }
    }
    return text;
  }

  [[nodiscard]] std::size_t offset_of(ByteView /*start*/, std::size_t index) const override { return 3 + 2 * index; }

  [[nodiscard]] std::optional<UnitId> unit_of(ByteView start) const override {
    const auto unit = !start.empty() && start[0] == ':' ? byte_at(start, 1) : std::nullopt;
    return unit ? std::optional(UnitId{*unit}) : std::nullopt;
  }

  void set_unit(Bytes& frame, UnitId unit) const override {
    const int rise = byte_of(unit) - *byte_at(frame, 1);
    put_byte(frame, 1, byte_of(unit));
    if (frame.size() < shortest) return;
    const std::size_t lrc_offset = frame.size() - trailer_size;
    if (const auto old = byte_at(frame, lrc_offset)) put_byte(frame, lrc_offset, low_byte(*old - rise));
  }

  /// The digits stay digits, so that only the LRC can give the damage away.
  void flip_bits(Bytes& frame, std::size_t offset, std::uint8_t mask) const override {
    const std::size_t pair = offset % 2 == 1 ? offset : offset - 1;
    if (const auto old = byte_at(frame, pair)) {
      put_byte(frame, pair, *old ^ mask);
    } else {
      frame[offset] ^= mask;
    }
  }

 private:
  static constexpr std::array<std::uint8_t, 2> line_end{'\r', '\n'};
  static constexpr std::size_t shortest = 9;  // The colon, a unit id, a function code, the LRC and CR LF.

  /// What the hex digits after a colon stand for, as far as they go in pairs.
  static PduBuffer decode(ByteView start) {
    PduBuffer content;
    if (!starts_well(start)) return content;
    for (std::size_t offset = 1; content.size() < PduBuffer::capacity; offset += 2) {
      const auto byte = byte_at(start, offset);
      if (!byte) break;
      content.push_back(*byte);
    }
    return content;
  }

  static std::size_t size_by_function(ByteView start, Direction direction, const Dialects& dialects) {
    const PduBuffer content = decode(start);
    const ByteView bytes = content;
    if (bytes.size() < 2) return shortest;
    const ByteView pdu = bytes.subspan(1);
    const Operation operation = dialects.operation(UnitId{bytes[0]}, FunctionCode{pdu[0]});
    const std::size_t size =
        is_echo_test(pdu, operation) ? 0 : dialects.size_of(UnitId{bytes[0]}, pdu, operation, direction);
    return size == 0 ? 0 : shortest + 2 * (size - 1);
  }

  /// Empty if only the LRC is left to check.
  static std::string_view flaw_in_form(ByteView frame) {
    if (frame.empty() || frame[0] != ':') return "starts with a colon";
    if (frame.size() < 3 || !same_bytes(frame.last(2), line_end)) return "ends with CR LF";
    const ByteView digits = frame.subspan(1, frame.size() - 3);
    if (!std::ranges::all_of(digits, is_digit)) return "has only hex digits between its colon and its CR LF";
    if (std::ranges::any_of(digits, [](std::uint8_t digit) { return digit >= 'a'; }))
      return "has upper-case hex digits";
    if (digits.size() % 2 != 0) return "has an even number of hex digits";
    return frame.size() < shortest || frame.size() > max_frame_size ? "has 9 to 513 characters" : "";
  }

  /// Whether the bytes are a colon and the digits of a unit id and a function code, as far as they go.
  static bool starts_well(ByteView start) {
    if (start.empty()) return true;
    return start[0] == ':' &&
           std::ranges::all_of(start.subspan(1, std::min<std::size_t>(start.size() - 1, 4)), is_digit);
  }

  static bool is_terminated(ByteView frame) { return !frame.empty() && (frame.back() == '\n' || frame.back() == '\r'); }
  static bool is_printable(std::uint8_t byte) { return byte >= ' ' && byte <= '~'; }
  static bool is_digit(std::uint8_t byte) { return hex_digit(static_cast<char>(byte)) >= 0; }

  /// The two's complement of the sum. Bytes that end in their right LRC give 0.
  static std::uint8_t lrc(ByteView bytes) { return low_byte(0U - std::accumulate(bytes.begin(), bytes.end(), 0U)); }

  static std::array<std::uint8_t, 2> digits_of(std::uint8_t byte) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    return {static_cast<std::uint8_t>(digits[byte >> 4]), static_cast<std::uint8_t>(digits[byte & 0xF])};
  }

  static std::optional<std::uint8_t> byte_at(ByteView frame, std::size_t offset) {
    if (offset >= frame.size() || offset + 1 == frame.size()) return std::nullopt;
    const int high = hex_digit(static_cast<char>(frame[offset]));
    const int low = hex_digit(static_cast<char>(frame[offset + 1]));
    return high < 0 || low < 0 ? std::nullopt : std::optional(low_byte(high << 4 | low));
  }

  static void put_byte(Bytes& frame, std::size_t offset, std::uint8_t byte) {
    std::ranges::copy(digits_of(byte), &frame[offset]);
  }
};

constexpr AsciiFraming ascii_framing;

}  // namespace

constinit const Framing& framings::ascii = ascii_framing;

}  // namespace metersim
