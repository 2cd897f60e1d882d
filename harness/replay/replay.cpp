#include "harness/replay/replay.hpp"

#include <fmt/core.h>

#include "harness/trace/shapes.hpp"
#include "sim/meter/meaning.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

/// The offsets [first, last) of a sound reply that depend on what the meter holds.
std::pair<std::size_t, std::size_t> contents_of(Protocol protocol, ByteView reply, const Profile* profile) {
  if (protocol == Protocol::dlt645) {
    constexpr std::size_t identifier_size = 4;
    const auto frame = dlt645::parse(reply);
    if (!frame || frame->is_error() || frame->command() != dlt645::Command::read) return {};
    return {dlt645::preamble_size(reply) + dlt645::header_size + identifier_size, reply.size() - 1};  // With the sum.
  }
  const auto message = unwrap(protocol, reply);
  if (!message || is_exception(protocol, reply) || !is_read(layout_of(profile, FunctionCode{message->pdu[0]})))
    return {};
  return {pdu_offset(protocol) + 2, pdu_offset(protocol) + message->pdu.size()};
}

}  // namespace

std::string why_unusable(const Recorded& exchange) {
  if (exchange.request.empty()) return "the trace shows no request";
  if (!exchange.reply.empty()) return {};
  Anomalies damage = exchange.anomalies;
  for (const Anomaly harmless : {Anomaly::no_reply, Anomaly::echo, Anomaly::split})
    damage.reset(static_cast<std::size_t>(harmless));
  if (damage.any()) return "the recorded reply is damaged: " + to_text(damage);
  return exchange.received.hangup ? "the recorded connection ended before a reply" : "";
}

Pattern expectation_of(const Recorded& exchange, const Profile* profile, bool ignore_values) {
  Pattern pattern{exchange.reply};
  if (!ignore_values || exchange.reply.empty()) return pattern;
  const auto [first, last] = contents_of(exchange.protocol, exchange.reply, profile);
  for (std::size_t offset = first; offset < last; ++offset) pattern.wildcards.push_back(offset);
  pattern.ends_in_crc = exchange.protocol == Protocol::rtu && first < last;
  return pattern;
}

Case case_of(const Recorded& exchange, const Profile* profile, bool ignore_values) {
  Case result{.name = fmt::format("exchange {}", exchange.number),
              .source = std::to_string(exchange.place),
              .basis = Basis::capture,
              .skip = why_unusable(exchange)};
  if (exchange.request.empty()) return result;
  if (exchange.request_is_sound) {
    result.name += fmt::format(", {} {}", describe_addressee(exchange.protocol, exchange.request),
                               describe_request(exchange.protocol, exchange.request, profile));
  }
  result.steps.push_back(
      {SendStep{exchange.request, expectation_of(exchange, profile, ignore_values), exchange.protocol == Protocol::tcp},
       ""});
  return result;
}

}  // namespace metersim
