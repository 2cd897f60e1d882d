// Modbus TCP: an MBAP header and the PDU. The header gives the length, and there is no check value.

#include "sim/wire/mbap.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace mbap {
namespace {

constexpr std::size_t ids_size = 4;  // The transaction id and the protocol id.

class MbapFraming final : public Framing {
 public:
  constexpr MbapFraming()
      : Framing({.name = "tcp",
                 .title = "a Modbus TCP",
                 .protocol = "Modbus TCP",
                 .carrier = Carrier::mbap,
                 .has_transaction_ids = true}) {}

  [[nodiscard]] std::size_t size(ByteView start, Direction /*direction*/, const Dialects& /*dialects*/) const override {
    if (start.size() < prefix_size) return header_size + 1;
    return protocol_id(start) == 0 ? declared_size(start) : 0;
  }

  [[nodiscard]] std::size_t implied_size(ByteView start, Direction direction, const Dialects& dialects) const override {
    if (start.size() <= header_size) return header_size + 1;
    const ByteView pdu = start.subspan(header_size);
    const Operation operation = dialects.operation(UnitId{start[prefix_size]}, FunctionCode{pdu[0]});
    const bool declares_whole_words = declared_size(start) != 0 && length(start) >= 4 && length(start) % 2 == 0;
    if (is_echo_test(pdu, operation) && declares_whole_words) return declared_size(start);
    const std::size_t implied = dialects.size_of(UnitId{start[prefix_size]}, pdu, operation, direction);
    return implied == 0 ? prefix_size + length(start) : header_size + implied;
  }

  [[nodiscard]] bool begins_reply_to(ByteView request, ByteView start) const override {
    const auto agree = [&](std::size_t offset) { return agree_at(offset, request, start); };
    const bool same_protocol = agree(2) && agree(3);
    const bool same_id = agree(0) && agree(1);
    const bool same_unit = start.size() > header_size && agree(prefix_size);
    const bool same_function = agree_at(header_size, request, start, exception_flag);
    return same_protocol && (same_id || (same_unit && same_function));
  }

  [[nodiscard]] Check check(ByteView frame) const override {
    return has_modbus_prefix(frame) && declared_size(frame) == frame.size() ? Check::valid : Check::malformed;
  }

  [[nodiscard]] std::string explain_check(ByteView frame) const override {
    if (frame.size() <= header_size) return "it is too short for Modbus TCP";
    if (protocol_id(frame) != 0) return fmt::format("the protocol id is {}, and Modbus is 0", protocol_id(frame));
    return fmt::format("the length field says {} and is followed by {}", length(frame),
                       counted(frame.size() - prefix_size, "byte"));
  }

  bool open_into(ByteView frame, Message& message) const override {
    if (frame.size() <= header_size || frame.size() - header_size > PduBuffer::capacity) return false;
    message.begin({.framing = this, .unit = UnitId{frame[prefix_size]}, .transaction = transaction(frame)});
    message.buffer.assign(frame.subspan(header_size));
    return true;
  }

  void wrap(Bytes& out, const Header& header, ByteView pdu) const override {
    const std::span<std::uint8_t> frame = extend(out, header_size + pdu.size());
    put_word(frame, 0, header.transaction);
    put_word(frame, ids_size, 1 + pdu.size());
    frame[prefix_size] = byte_of(header.unit);
    copy_into(frame.subspan(header_size), pdu);
  }

  [[nodiscard]] std::vector<Field> fields(ByteView frame, const CutPdu& cut_pdu) const override {
    Cutter cutter(frame);
    for (const char* word : {"transaction id", "protocol id", "length"}) cutter.take(2, word, decimal_text);
    cutter.take(1, "unit id", decimal_text);
    cut_pdu(cutter);
    return cutter.finish();
  }

  [[nodiscard]] std::size_t offset_of(ByteView /*start*/, std::size_t index) const override {
    return header_size + index;
  }

  [[nodiscard]] std::optional<UnitId> unit_of(ByteView start) const override {
    return start.size() < header_size ? std::nullopt : std::optional(UnitId{start[prefix_size]});
  }

  void set_unit(Bytes& frame, UnitId unit) const override { frame[prefix_size] = byte_of(unit); }

  void damage_check_value(Bytes& /*frame*/) const override {}
};

constexpr MbapFraming mbap_framing;

}  // namespace

void shift_transaction(Bytes& bytes, std::int64_t by, std::size_t offset) {
  put_word(bytes, offset, word_at(bytes, offset) + by);
}

void shift_length(Bytes& frame, std::int64_t by) { put_word(frame, ids_size, length(frame) + by); }

std::size_t declared_size(ByteView start) {
  const bool possible = length(start) >= 2 && length(start) <= 1 + max_pdu_size;
  return possible ? prefix_size + length(start) : 0;
}

bool has_modbus_prefix(ByteView start) {
  return start.size() >= prefix_size && protocol_id(start) == 0 && declared_size(start) != 0;
}

bool may_be_unfinished(ByteView start) {
  if (start.size() < ids_size) return true;
  if (protocol_id(start) != 0) return false;
  return start.size() < prefix_size || declared_size(start) > start.size();
}

bool same_transaction(ByteView a, ByteView b) {
  return a.size() >= ids_size && b.size() >= ids_size && same_bytes(a.first(ids_size), b.first(ids_size));
}

bool same_but_for_transaction(ByteView a, ByteView b) {
  constexpr std::size_t id_size = 2;
  return a.size() > id_size && b.size() > id_size && same_bytes(a.subspan(id_size), b.subspan(id_size));
}

}  // namespace mbap

constinit const Framing& framings::mbap = mbap::mbap_framing;

}  // namespace metersim
