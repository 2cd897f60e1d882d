#include "sim/bus/exchange.hpp"

#include <fmt/core.h>

#include "sim/base/text.hpp"
#include "sim/bus/bus.hpp"
#include "sim/bus/junk.hpp"
#include "sim/meter/meaning.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

/// "1-5, 9"
std::string present_units(const Bus& bus) {
  std::vector<std::string> runs;
  for (unsigned first = 1; first <= UINT8_MAX; ++first) {
    if (!bus.serves(static_cast<UnitId>(first))) continue;
    unsigned last = first;
    while (last < UINT8_MAX && bus.serves(static_cast<UnitId>(last + 1))) ++last;
    runs.push_back(last == first ? std::to_string(first) : fmt::format("{}-{}", first, last));
    first = last;
  }
  return runs.empty() ? "none" : join(runs, ", ");
}

std::string explain_absence(const Exchange& exchange) {
  if (const auto message = unwrap(exchange.protocol, exchange.request)) {
    return fmt::format("no meter has unit id {}; present: {}", byte_of(message->unit), present_units(*exchange.bus));
  }
  std::vector<std::string> present;
  for (const Meter& meter : exchange.bus->meters()) {
    if (const auto& address = meter.port().dlt645) present.push_back(dlt645::to_text(*address));
  }
  return fmt::format("there is no {}; present: {}", describe_addressee(exchange.protocol, exchange.request),
                     join(present, ", "));
}

std::string shortened(ByteView bytes) {
  constexpr std::size_t most = 32;
  return bytes.size() <= most ? to_hex(bytes)
                              : fmt::format("{} ... ({} bytes)", to_hex(bytes.first(most)), bytes.size());
}

std::string explain_line(const Exchange& exchange) {
  return fmt::format("the master uses {} and {} uses {}", to_text(exchange.master_line.value_or(LineSettings{})),
                     exchange.misread_by->id(), to_text(exchange.wanted_line));
}

}  // namespace

std::string explain(const Exchange& exchange) {
  const Reason& reason = exchange.reason;
  if (!reason) return {};
  if (reason.cause == Cause::no_gap) return "a frame needs 3.5 characters of silence before and after it";
  if (!exchange.is_frame) return explain_junk(reason.cause, exchange.protocol, exchange.request, *exchange.bus);
  switch (reason.cause) {
    case Cause::absent_unit: return explain_absence(exchange);
    case Cause::broadcast: return "a broadcast write is carried out and never answered";
    case Cause::broadcast_read: return "unit 0 is the broadcast address, which takes only writes";
    case Cause::other_device: return "another meter's reply, not a request";
    case Cause::line_mismatch: return explain_line(exchange);
    case Cause::injected: return "an injected exception; the request was not carried out";
    case Cause::not_recorded: return std::string(exchange.remark);
    case Cause::not_saved: return "the state file cannot be written, so the write was undone";
    case Cause::collision:
      return fmt::format("{} and {} both answered, and their replies collided", exchange.meter->id(),
                         exchange.rival->id());
    case Cause::wrong_protocol:
      if (exchange.meter == nullptr) return "no meter on this bus is set to DL/T 645";
      return fmt::format("{} is set to another protocol, and is deaf to Modbus", exchange.meter->id());
    default: break;
  }
  const Profile& profile = exchange.meter->profile();
  const auto message = unwrap(exchange.protocol, exchange.request);
  if (!message) return explain_dlt645_refusal(reason, profile);
  return explain_refusal(reason, profile,
                         parse_request(message->pdu, profile.operation(FunctionCode{message->pdu[0]})));
}

std::vector<Warning> warnings_of(const Exchange& exchange) {
  std::vector<Warning> warnings;
  if (exchange.misread_by != nullptr && !exchange.bus->options().real_line) {
    warnings.push_back({Cause::line_mismatch, explain_line(exchange) + "; a real meter would not answer"});
  }
  if (exchange.rival != nullptr && exchange.reason.cause != Cause::collision) {
    warnings.push_back(
        {Cause::collision, fmt::format("{} and {} now both have unit id {}, so their replies will collide",
                                       exchange.meter->id(), exchange.rival->id(), byte_of(exchange.rival->unit()))});
  }
  if (exchange.early)
    warnings.push_back({Cause::early_request,
                        "a request came before the last was answered; a serial line carries one exchange at a time"});
  return warnings;
}

std::string summarise(const Exchange& exchange, std::size_t most_values) {
  const std::string text = exchange.is_frame ? describe_request(exchange.protocol, exchange.request, exchange.profile())
                                             : shortened(exchange.request);
  if (exchange.reply.empty()) return text + " -> silence";
  if (!is_sound(exchange.protocol, exchange.reply)) return text + " -> garbled: " + shortened(exchange.reply);
  return text + " -> " +
         describe_reply(exchange.protocol, exchange.request, exchange.reply, exchange.profile(), most_values);
}

}  // namespace metersim
