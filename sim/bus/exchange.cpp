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

}  // namespace

std::string explain(const Exchange& exchange) {
  const Reason& reason = exchange.reason;
  if (!reason) return {};
  if (!exchange.is_frame) return explain_junk(reason.cause, exchange.protocol, exchange.request, *exchange.bus);
  const auto message = unwrap(exchange.protocol, exchange.request);
  if (!message) return "no meter on this bus speaks DL/T 645";
  switch (reason.cause) {
    case Cause::absent_unit:
      return fmt::format("no meter has unit id {}; present: {}", byte_of(message->unit), present_units(*exchange.bus));
    case Cause::broadcast: return "a broadcast write is carried out and never answered";
    case Cause::broadcast_read: return "unit 0 is the broadcast address, which takes only writes";
    default: break;
  }
  const Profile& profile = exchange.meter->profile();
  return explain_refusal(reason, profile,
                         parse_request(message->pdu, profile.operation(FunctionCode{message->pdu[0]})));
}

std::string summarise(const Exchange& exchange, std::size_t most_values) {
  std::string text;
  if (exchange.is_frame) {
    text = describe_request(exchange.protocol, exchange.request, exchange.profile());
  } else {
    constexpr std::size_t most_bytes = 32;
    text = to_hex(exchange.request.first(std::min(exchange.request.size(), most_bytes)));
    if (exchange.request.size() > most_bytes) text += fmt::format(" ... ({} bytes)", exchange.request.size());
  }
  if (exchange.reply.empty()) return text + " -> silence";
  return text + " -> " +
         describe_reply(exchange.protocol, exchange.request, exchange.reply, exchange.profile(), most_values);
}

}  // namespace metersim
