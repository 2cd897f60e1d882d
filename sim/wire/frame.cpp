#include "sim/wire/frame.hpp"

#include "sim/wire/crc.hpp"
#include "sim/wire/dlt645.hpp"

namespace metersim {

std::optional<Message> unwrap(Protocol protocol, ByteView frame) {
  if (protocol == Protocol::tcp && frame.size() > mbap_size) {
    return Message{UnitId{frame[mbap_size - 1]}, frame.subspan(mbap_size), word_at(frame, 0)};
  }
  if (protocol == Protocol::rtu && frame.size() >= 4)
    return Message{UnitId{frame[0]}, frame.subspan(1, frame.size() - 3)};
  return std::nullopt;
}

void append_frame(Bytes& out, Protocol protocol, const Message& message) {
  const std::size_t start = out.size();
  if (protocol == Protocol::tcp) {
    append_word(out, message.transaction);
    append_word(out, 0);
    append_word(out, message.pdu.size() + 1);
  }
  out.push_back(byte_of(message.unit));
  append(out, message.pdu);
  if (protocol != Protocol::tcp) append_crc(out, start);
}

bool is_sound(Protocol protocol, ByteView frame) {
  switch (protocol) {
    case Protocol::rtu: return frame.size() <= max_rtu_size && crc_ok(frame);
    case Protocol::tcp:
      return frame.size() > mbap_size && frame.size() <= mbap_size + max_pdu_size && word_at(frame, 2) == 0 &&
             word_at(frame, 4) == frame.size() - (mbap_size - 1);
    case Protocol::dlt645: break;
  }
  return dlt645::parse(frame).has_value();
}

}  // namespace metersim
