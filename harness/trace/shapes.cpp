#include "harness/trace/shapes.hpp"

#include <algorithm>

#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

using PduSize = std::size_t (*)(ByteView, Operation);

constexpr std::size_t longest_preamble = 32;

std::array<Protocol, 3> in_order_from(Protocol likely) {
  std::array protocols{Protocol::dlt645, Protocol::rtu, Protocol::tcp};
  std::swap(protocols[0], *std::ranges::find(protocols, likely));
  return protocols;
}

std::size_t preamble_of(ByteView bytes) {
  return dlt645::preamble_size(bytes.first(std::min(bytes.size(), longest_preamble)));
}

std::size_t intended_size(Protocol protocol, ByteView start, const Profile* profile, PduSize pdu_size) {
  if (protocol == Protocol::dlt645) {
    const std::size_t preamble = preamble_of(start);
    const std::size_t size =
        preamble == start.size() ? dlt645::header_size : dlt645::frame_size(start.subspan(preamble));
    return size == 0 ? 0 : preamble + size;
  }
  const std::size_t offset = pdu_offset(protocol);
  const std::size_t trailer = protocol == Protocol::rtu ? 2 : 0;
  if (start.size() <= offset) return offset + 1 + trailer;
  const std::size_t size = pdu_size(start.subspan(offset), layout_of(profile, FunctionCode{start[offset]}));
  if (size != 0) return offset + size + trailer;
  return protocol == Protocol::tcp ? mbap_size - 1 + word_at(start, 4) : 0;
}

/// A read of registers never returns an odd number of bytes, which tells a request for 03xxH from a reply.
bool is_possible_reply(Protocol protocol, ByteView frame, const Profile* profile) {
  const ByteView pdu = frame.subspan(pdu_offset(protocol));
  const Operation operation = layout_of(profile, FunctionCode{pdu[0]});
  return !is_read(operation) || (pdu[1] != 0 && (holds_bits(table_of(operation)) || pdu[1] % 2 == 0));
}

Shape frame_at(ByteView bytes, Protocol likely, const Profile* profile, bool reply) {
  for (const Protocol protocol : in_order_from(likely)) {
    const std::size_t size = intended_size(protocol, bytes, profile, reply ? reply_size : request_size);
    if (size == 0 || size > bytes.size() || !is_sound(protocol, bytes.first(size))) continue;
    bool suits = false;
    if (protocol == Protocol::dlt645) {
      suits = ((bytes[preamble_of(bytes) + dlt645::control_offset] & dlt645::reply_flag) != 0) == reply;
    } else {
      suits = reply ? is_possible_reply(protocol, bytes, profile) : (bytes[pdu_offset(protocol)] & exception_flag) == 0;
    }
    if (suits) return {protocol, size};
  }
  return {};
}

Anomalies dlt645_disagreements(ByteView request, ByteView reply) {
  Anomalies found;
  const auto question = dlt645::parse(request);
  const auto answer = dlt645::parse(reply);
  if (!question || !answer) return found;
  const bool moves = question->command() == dlt645::Command::write_address;
  if (!moves && !dlt645::reaches(question->address, answer->address)) found.add(Anomaly::wrong_unit);
  const bool other_data = question->command() == dlt645::Command::read && !answer->is_error() &&
                          question->identifier() != answer->identifier();
  if (question->command() != answer->command() || other_data) found.add(Anomaly::wrong_function);
  return found;
}

bool count_agrees(const Message& question, ByteView pdu, const Profile* profile) {
  const Request request = parse_request(question.pdu, layout_of(profile, FunctionCode{question.pdu[0]}));
  if (!request.well_formed) return true;
  if (is_read(request.operation)) {
    const std::size_t size = data_size(table_of(request.operation), request.read.count);
    return pdu.size() == size + 2 && pdu[1] == size;
  }
  if (!is_write(request.operation)) return true;
  const bool counted = request.operation == Operation::write_coils || request.operation == Operation::write_registers;
  const std::size_t copied = counted ? 5 : 3;  // The function, the address and any quantity.
  return pdu.size() >= copied && same_bytes(pdu.first(copied), question.pdu.first(copied));
}

}  // namespace

Shape request_at(ByteView bytes, Protocol likely, const Profile* profile) {
  return frame_at(bytes, likely, profile, false);
}

Shape reply_at(ByteView bytes, Protocol likely, const Profile* profile) {
  return frame_at(bytes, likely, profile, true);
}

Shape whole_frame(ByteView bytes, Protocol likely) {
  for (const Protocol protocol : in_order_from(likely)) {
    if (bytes.size() <= longest_preamble + dlt645::max_frame_size && is_sound(protocol, bytes))
      return {protocol, bytes.size()};
  }
  return {};
}

Protocol guess_protocol(ByteView bytes, Protocol likely) {
  const ByteView framed = bytes.subspan(preamble_of(bytes));
  if (framed.size() >= dlt645::control_offset && dlt645::frame_size(framed) != 0) return Protocol::dlt645;
  if (bytes.size() < mbap_size - 1) return !bytes.empty() && framed.empty() ? Protocol::dlt645 : likely;
  const bool has_header = word_at(bytes, 2) == 0 && bytes[4] == 0;
  // An RTU read from address 0 has those zeros too, but it is only 8 bytes long.
  return has_header && (likely == Protocol::tcp || (bytes.size() > 9 && bytes[5] + 6U >= bytes.size())) ? Protocol::tcp
                                                                                                        : Protocol::rtu;
}

std::size_t intended_request_size(Protocol protocol, ByteView start, const Profile* profile) {
  return intended_size(protocol, start, profile, request_size);
}

std::size_t intended_reply_size(Protocol protocol, ByteView start, const Profile* profile) {
  return intended_size(protocol, start, profile, reply_size);
}

Anomalies disagreements(Protocol protocol, ByteView request, ByteView reply, const Profile* profile) {
  if (protocol == Protocol::dlt645) return dlt645_disagreements(request, reply);
  Anomalies found;
  const auto question = unwrap(protocol, request);
  const auto answer = unwrap(protocol, reply);
  if (!question || !answer) return found;
  if (question->transaction != answer->transaction) found.add(Anomaly::wrong_transaction);
  if (question->unit != answer->unit) found.add(Anomaly::wrong_unit);
  if ((question->pdu[0] | exception_flag) != (answer->pdu[0] | exception_flag)) {
    found.add(Anomaly::wrong_function);
  } else if (!is_exception(protocol, reply) && !count_agrees(*question, answer->pdu, profile)) {
    found.add(Anomaly::wrong_count);
  }
  return found;
}

bool begins_reply_to(Protocol protocol, ByteView request, ByteView bytes) {
  if (bytes.empty()) return false;
  if (protocol == Protocol::dlt645) return intended_reply_size(protocol, bytes, nullptr) != 0;
  const auto agrees = [&](std::size_t at, std::uint8_t ignored) {
    return at >= bytes.size() || at >= request.size() || (bytes[at] | ignored) == (request[at] | ignored);
  };
  if (protocol == Protocol::rtu) return agrees(0, 0) && agrees(1, exception_flag);
  const bool same_function = bytes.size() > mbap_size && agrees(mbap_size - 1, 0) && agrees(mbap_size, exception_flag);
  return agrees(2, 0) && agrees(3, 0) && ((agrees(0, 0) && agrees(1, 0)) || same_function);
}

bool is_exception(Protocol protocol, ByteView reply) {
  if (protocol == Protocol::dlt645) return dlt645::parse(reply).value_or(dlt645::Frame{}).is_error();
  return reply.size() > pdu_offset(protocol) && (reply[pdu_offset(protocol)] & exception_flag) != 0;
}

bool is_broadcast(Protocol protocol, ByteView request) {
  if (protocol == Protocol::dlt645)
    return dlt645::is_broadcast(dlt645::parse(request).value_or(dlt645::Frame{}).address);
  const auto message = unwrap(protocol, request);
  return message && message->unit == UnitId::broadcast && is_write(standard_operation(FunctionCode{message->pdu[0]}));
}

}  // namespace metersim
