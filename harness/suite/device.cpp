#include "harness/suite/device.hpp"

#include <fmt/core.h>

#include "harness/suite/frames.hpp"

namespace metersim {
namespace {

/// Why `reply` cannot be unwrapped as the answer to `request`. Empty when it can.
std::string wrapping_problem(Protocol protocol, ByteView request, ByteView reply) {
  if (protocol == Protocol::rtu) return is_sound(protocol, reply) ? "" : "the reply is not one frame with a right CRC";
  if (reply.size() <= mbap_size) return "the reply is too short for Modbus TCP";
  if (word_at(reply, 2) != 0) return fmt::format("the reply's MBAP protocol id is {}, not 0", word_at(reply, 2));
  if (!is_sound(protocol, reply)) {
    return fmt::format("the reply's MBAP length is {}, and {} bytes follow", word_at(reply, 4),
                       reply.size() - (mbap_size - 1));
  }
  if (word_at(reply, 0) == word_at(request, 0)) return {};
  return fmt::format("the reply's MBAP transaction id is {}, not {}", word_at(reply, 0), word_at(request, 0));
}

}  // namespace

Protocol Device::wire_protocol(Protocol protocol) const {
  if (link_ == LinkKind::memory) return protocol;
  if (link_ == LinkKind::tcp) return Protocol::tcp;
  return protocol == Protocol::tcp ? Protocol::rtu : protocol;
}

std::string Device::obstacle(Protocol protocol, ByteView request) const {
  if (wire_protocol(protocol) == protocol) return {};
  if (protocol == Protocol::dlt645) return "Modbus TCP cannot carry DL/T 645";
  const auto message = unwrap(protocol, request);
  if (!message || !is_sound(protocol, request)) {
    return protocol == Protocol::rtu ? "Modbus TCP cannot carry a bad CRC" : "RTU cannot carry a bad MBAP header";
  }
  if (message->unit == UnitId::broadcast || message->unit == UnitId{0xFF}) {  // TCP 4.4.1.2
    return "over Modbus TCP, units 0 and 255 mean the server itself";
  }
  return {};
}

Reply Device::exchange(Protocol protocol, ByteView request, const Profile* profile) {
  const Protocol wire = wire_protocol(protocol);
  const auto question = unwrap(protocol, request);
  if (wire == protocol || !question) {
    Reply reply = transfer(protocol, request, profile);
    reply.means_silence = protocol == Protocol::tcp && reports_silence(request, reply.frame);
    return reply;
  }
  Bytes sent;
  append_frame(sent, wire, {question->unit, question->pdu, ++transaction_});
  Reply reply = transfer(wire, sent, profile);
  if (reply.problem.empty() && !reply.frame.empty()) reply.problem = wrapping_problem(wire, sent, reply.frame);
  const auto answer = unwrap(wire, reply.frame);
  if (!answer || !reply.problem.empty()) return reply;
  Reply converted{.means_silence = wire == Protocol::tcp && reports_silence(sent, reply.frame)};
  append_frame(converted.frame, protocol, {answer->unit, answer->pdu, question->transaction});
  return converted;
}

}  // namespace metersim
