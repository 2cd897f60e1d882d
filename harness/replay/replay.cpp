#include "harness/replay/replay.hpp"

#include "sim/base/format.hpp"
#include "sim/explain/meaning.hpp"

namespace metersim {
namespace {

/// How many bytes of a reply's PDU come before what the meter holds. Nothing if it returns no contents.
std::optional<std::size_t> bytes_before_contents(const Message& reply, const Profile* profile) {
  if (reply.is_exception()) return std::nullopt;
  if (reply.is_modbus()) return is_read(layout_of(profile, reply.function())) ? std::optional(2) : std::nullopt;
  const dlt645::CommandType& command = dlt645::Pdu(reply.pdu()).type();
  const bool reads_data = command.only_reads() && command.identifier_size != 0;
  return reads_data ? std::optional(1 + command.identifier_size) : std::nullopt;
}

}  // namespace

std::string why_unusable(const Recorded& exchange) {
  if (exchange.request.empty()) return "the trace shows no request";
  if (!exchange.reply.empty()) return {};
  if (exchange.is_incomplete) return "the trace lacks the reply";
  Anomalies damage = exchange.anomalies;
  for (const Anomaly harmless : {Anomaly::no_reply, Anomaly::echo, Anomaly::split}) damage.remove(harmless);
  if (damage.any()) return "the recorded reply is damaged: " + to_text(damage);
  return exchange.received.hangup ? "the recorded connection ended before a reply" : "";
}

Pattern expectation_of(const Recorded& exchange, const Profile* profile, bool ignore_values) {
  Pattern pattern{exchange.reply};
  const auto reply = ignore_values ? exchange.open_reply() : std::nullopt;
  const auto before = reply ? bytes_before_contents(*reply, profile) : std::nullopt;
  if (!before || *before >= reply->pdu().size()) return pattern;
  const Framing& framing = *exchange.framing;
  // A pattern can ask for the right CRC. Any other check value is left open, as if it were one more byte of the PDU.
  pattern.ends_in_crc = framing == framings::rtu;
  const bool opens_check_value = framing.has_check_value() && !pattern.ends_in_crc;
  const std::size_t end = framing.offset_of(exchange.reply, reply->pdu().size() + (opens_check_value ? 1 : 0));
  for (std::size_t offset = framing.offset_of(exchange.reply, *before); offset < end; ++offset)
    pattern.wildcards.push_back(offset);
  return pattern;
}

Case case_of(const Recorded& exchange, const Profile* profile, bool ignore_values) {
  Case result{.name = fmt::format("exchange {}", exchange.number),
              .source = std::to_string(exchange.place),
              .basis = Basis::capture,
              .skip = why_unusable(exchange)};
  if (exchange.request.empty()) return result;
  if (exchange.request_is_valid) {
    const Message request = *exchange.open_request();
    result.name += fmt::format(", {} {}", describe_addressee(request), describe_request(request, profile));
  }
  result.steps.push_back(
      {SendStep{exchange.request, expectation_of(exchange, profile, ignore_values), !exchange.framing->is_serial()},
       ""});
  return result;
}

}  // namespace metersim
