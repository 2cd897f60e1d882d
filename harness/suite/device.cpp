#include "harness/suite/device.hpp"

#include "harness/suite/frames.hpp"
#include "sim/base/format.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim {
namespace {

/// Why `frame` cannot be converted back as the answer to `request`. Empty when it can.
std::string conversion_problem(const Header& request, ByteView frame) {
  const Framing& wire = *request.framing;
  const auto reply = wire.open_valid(frame);
  if (!reply && !wire.is_serial() && mbap::has_modbus_prefix(frame))
    return fmt::format("the reply's MBAP length is {}, and {} bytes follow", mbap::length(frame),
                       frame.size() - mbap::prefix_size);
  if (!reply) return fmt::format("the reply is not one valid {} frame: {}", wire.protocol, wire.explain_check(frame));
  if (!wire.has_transaction_ids || reply->transaction == request.transaction) return {};
  return fmt::format("the reply's MBAP transaction id is {}, not {}", reply->transaction, request.transaction);
}

}  // namespace

const Framing& Device::wire_framing(const Framing& written, const Framing& serial) const {
  // In memory there is a link of each kind.
  const Carrier carrier = link_ == LinkKind::memory ? written.carrier : carrier_of(link_);
  if (carrier == Carrier::mbap) return framings::mbap;
  return written.is_modbus() ? serial : written;
}

std::string conversion_obstacle(const Framing& written, const Framing& wire, ByteView request) {
  if (written == wire) return {};
  if (!written.is_modbus()) return fmt::format("{} cannot carry {}", wire.protocol, written.protocol);
  const auto message = written.open_valid(request);
  if (!message)
    return fmt::format("{} cannot carry a bad {}", wire.protocol,
                       written.is_serial() ? written.check_name : "MBAP header");
  if (message->may_mean_server() && written.carrier != wire.carrier)
    return "over Modbus TCP, units 0 and 255 mean the server itself";
  return {};
}

Reply Device::exchange(const Framing& written, const Framing& wire, ByteView request, const Profile* profile) {
  if (written == wire) {
    Reply reply = transfer(wire, request, profile);
    reply.means_silence = !wire.is_serial() && reports_silence(request, reply.frame);
    return reply;
  }
  const Message question = *written.open(request);
  const Header header{&wire, question.unit, ++transaction_};
  const Bytes sent = header.wrap(question.pdu());
  Reply reply = transfer(wire, sent, profile);
  if (reply.frame.empty() || !reply.problem.empty()) return reply;
  reply.problem = conversion_problem(header, reply.frame);
  if (!reply.problem.empty()) return reply;
  const Message answer = *wire.open(reply.frame);
  return {.frame = Header{&written, answer.unit, question.transaction}.wrap(answer.pdu()),
          .means_silence = !wire.is_serial() && reports_silence(sent, reply.frame)};
}

}  // namespace metersim
