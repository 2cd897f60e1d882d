#include "harness/suite/frames.hpp"

#include "sim/wire/crc.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {

Protocol serial_protocol_of(ByteView frame) {
  if (dlt645::parse(frame)) return Protocol::dlt645;
  if (crc_ok(frame)) return Protocol::rtu;
  const ByteView body = frame.subspan(dlt645::preamble_size(frame));
  return body.size() >= dlt645::header_size && dlt645::frame_size(body) != 0 ? Protocol::dlt645 : Protocol::rtu;
}

bool may_write(Protocol protocol, ByteView request, const Profile* profile) {
  if (protocol == Protocol::dlt645) {
    const auto frame = dlt645::parse(request);
    return !frame || (frame->command() != dlt645::Command::read && frame->command() != dlt645::Command::read_address);
  }
  const auto message = unwrap(protocol, request);
  if (!message) return true;
  const FunctionCode code{message->pdu[0]};
  const Operation operation = profile == nullptr ? standard_operation(code) : profile->operation(code);
  const Request parsed = parse_request(message->pdu, operation);
  if (!parsed.well_formed) return true;  // A write could hide in the rest.
  switch (operation) {
    case Operation::unknown: return true;
    // AP 6.8: only sub-function 0 is a plain echo. Others restart the port or clear counters.
    case Operation::diagnostics: return word_at(parsed.data, 0) != 0 || !is_sound(protocol, request);
    case Operation::device_identification: return parsed.data[0] != device_identification_type;
    default: return is_write(operation);
  }
}

bool reports_silence(ByteView request, ByteView reply) {
  const auto question = unwrap(Protocol::tcp, request);
  const auto answer = unwrap(Protocol::tcp, reply);
  return question && answer && answer->transaction == question->transaction && answer->unit == question->unit &&
         answer->pdu.size() == 2 && answer->pdu[0] == (question->pdu[0] | exception_flag) &&
         ExceptionCode{answer->pdu[1]} == ExceptionCode::gateway_no_response;
}

void swap_units(Bytes& frame, UnitId a, UnitId b) {
  if (frame.empty() || (UnitId{frame[0]} != a && UnitId{frame[0]} != b)) return;
  const std::size_t body = frame.size() < 4 ? 0 : frame.size() - 2;
  const std::uint16_t before = crc16(ByteView(frame).first(body));
  frame[0] = byte_of(UnitId{frame[0]} == a ? b : a);
  if (body == 0) return;
  const std::uint16_t change = before ^ crc16(ByteView(frame).first(body));
  frame[body] ^= low_byte(change);
  frame[body + 1] ^= high_byte(change);
}

void swap_units(Protocol protocol, Bytes& frame, UnitId a, UnitId b) {
  if (protocol != Protocol::tcp) {
    swap_units(frame, a, b);
  } else if (frame.size() >= mbap_size) {
    std::uint8_t& unit = frame[mbap_size - 1];
    if (UnitId{unit} == a || UnitId{unit} == b) unit = byte_of(UnitId{unit} == a ? b : a);
  }
}

}  // namespace metersim
