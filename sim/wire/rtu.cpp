// Modbus RTU (SL 2.5.1): the unit id, the PDU, and a CRC with its low byte first. Nothing marks a frame's end, so its
// function code must give its length.

#include "sim/base/format.hpp"
#include "sim/wire/crc.hpp"
#include "sim/wire/framing.hpp"

namespace metersim {
namespace {

class RtuFraming final : public Framing {
 public:
  constexpr RtuFraming()
      : Framing({.name = "rtu",
                 .title = "an RTU",
                 .protocol = "Modbus RTU",
                 .check_name = "CRC",
                 .trailer_size = crc_size,
                 .needs_silence = true}) {}

  [[nodiscard]] std::size_t size(ByteView start, Direction direction, const Dialects& dialects) const override {
    if (start.size() < 2) return shortest;
    const std::size_t pdu =
        dialects.size_of(UnitId{start[0]}, start.subspan(1), operation_of(start, dialects), direction);
    return pdu == 0 ? 0 : 1 + pdu + crc_size;
  }

  [[nodiscard]] Extent measure(ByteView start, Direction direction, const Dialects& dialects) const override {
    if (start.size() < 2) return {.incomplete = true};
    const ByteView pdu = start.subspan(1);
    const Operation operation = operation_of(start, dialects);
    const std::size_t usual = dialects.size_of(UnitId{start[0]}, pdu, operation, direction);
    if (usual == 0 || usual > max_pdu_size || !can_begin(pdu, operation, direction)) return {};
    std::size_t end = 1 + usual + crc_size;
    if (end > start.size()) return {.incomplete = true};
    std::uint16_t crc = crc16(start.first(end));
    // Only the CRC tells where an echo test ends.
    for (const bool may_be_longer = is_echo_test(pdu, operation); crc != 0 && may_be_longer && end < max_rtu_size;
         end += 2) {
      if (end + 2 > start.size()) return {.incomplete = true};
      crc = crc16(start.subspan(end, 2), crc);
    }
    return {.size = crc == 0 ? end : 0};
  }

  [[nodiscard]] bool begins_reply_to(ByteView request, ByteView start) const override {
    return agree_at(0, request, start) && agree_at(1, request, start, exception_flag);
  }

  [[nodiscard]] Check check(ByteView frame) const override {
    if (frame.size() < shortest || frame.size() > max_rtu_size) return Check::malformed;
    return crc16(frame) == 0 ? Check::valid : Check::wrong_value;
  }

  [[nodiscard]] std::string explain_check(ByteView frame) const override {
    if (check(frame) == Check::malformed)
      return fmt::format("an RTU frame has {} to {} bytes, not {}", shortest, max_rtu_size, frame.size());
    const ByteView sent = frame.last(crc_size);
    const auto right = crc_bytes(frame.first(frame.size() - crc_size));
    const bool swapped = sent[0] == right[1] && sent[1] == right[0];
    return fmt::format("the CRC is {} and should be {}{}", to_hex(sent), to_hex(right),
                       swapped ? "; its bytes are swapped: the low byte goes first" : "");
  }

  bool open_into(ByteView frame, Message& message) const override {
    if (frame.size() < shortest || frame.size() - 1 - crc_size > PduBuffer::capacity) return false;
    message.begin({.framing = this, .unit = UnitId{frame[0]}});
    message.buffer.assign(frame.subspan(1, frame.size() - 1 - crc_size));
    return true;
  }

  void wrap(Bytes& out, const Header& header, ByteView pdu) const override {
    const std::size_t start = out.size();
    out.push_back(byte_of(header.unit));
    append(out, pdu);
    append_crc(out, start);
  }

  [[nodiscard]] std::vector<Field> fields(ByteView frame, const CutPdu& cut_pdu) const override {
    Cutter cutter(frame);
    if (frame.size() >= shortest) cutter.end_at(frame.size() - crc_size);
    cutter.take(1, "unit id", decimal_text);
    cut_pdu(cutter);
    cutter.end_at(frame.size());
    const auto right = crc_bytes(cutter.done());
    cutter.take(crc_size, "CRC", [&](ByteView sent) { return check_value_text(sent, right); });
    return cutter.finish();
  }

  [[nodiscard]] std::size_t offset_of(ByteView /*start*/, std::size_t index) const override { return 1 + index; }

  [[nodiscard]] std::optional<UnitId> unit_of(ByteView start) const override {
    return start.empty() ? std::nullopt : std::optional(UnitId{start[0]});
  }

  void set_unit(Bytes& frame, UnitId unit) const override {
    const std::size_t covered = frame.size() < shortest ? 0 : frame.size() - crc_size;
    const std::uint16_t before = crc16(ByteView(frame).first(covered));
    frame[0] = byte_of(unit);
    if (covered == 0) return;
    const std::uint16_t change = before ^ crc16(ByteView(frame).first(covered));
    frame[covered] ^= low_byte(change);
    frame[covered + 1] ^= high_byte(change);
  }

  void damage_check_value(Bytes& frame) const override { frame.back() ^= 0xFF; }

 private:
  static constexpr std::size_t crc_size = 2;
  static constexpr std::size_t shortest = 2 + crc_size;

  static Operation operation_of(ByteView start, const Dialects& dialects) {
    return dialects.operation(UnitId{start[0]}, FunctionCode{start[1]});
  }
};

constexpr RtuFraming rtu_framing;

}  // namespace

constinit const Framing& framings::rtu = rtu_framing;

}  // namespace metersim
