#include "sim/explain/exchange_text.hpp"

#include <cmath>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/meaning.hpp"
#include "sim/explain/refusal.hpp"
#include "sim/wire/junk.hpp"

namespace metersim {
namespace {

/// "1-5, 9"
std::string present_units(const Dialects& bus) {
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
  const Message& request = *exchange.request.message;
  if (request.is_modbus())
    return fmt::format("no meter has unit id {}; present: {}", byte_of(request.unit), present_units(exchange.dialects));
  std::vector<std::string> present;
  for (const Meter& meter : exchange.bus.meters()) {
    if (const auto& address = meter.port().dlt645) present.push_back(dlt645::to_text(*address));
  }
  return fmt::format("there is no {}; present: {}", describe_addressee(request), join(present, ", "));
}

std::string explain_wrong_protocol(const Exchange& exchange) {
  const Meter* meter = exchange.answer.meter;
  const Framing& sent = *exchange.request.framing;
  if (!sent.is_modbus()) return fmt::format("no meter on this bus is set to {}", sent.protocol);
  if (meter == nullptr)
    return explain_wrong_framing(sent, fmt::format("no meter on this bus is set to {}", sent.protocol));
  if (meter->port().modbus)
    return explain_wrong_framing(sent, fmt::format("{} is set to {}", meter->id(), meter->port().framing->protocol));
  return fmt::format("{} is set to another protocol, and does not answer Modbus", meter->id());
}

std::string shortened(const Framing& framing, ByteView bytes) {
  constexpr std::size_t most = 32;
  return bytes.size() <= most ? framing.show(bytes)
                              : fmt::format("{} ... ({} bytes)", framing.show(bytes.first(most)), bytes.size());
}

std::string explain_line(const Exchange& exchange) {
  const LineMismatch& mismatch = *exchange.answer.mismatch;
  return fmt::format("the master uses {} and {} uses {}", to_text(*exchange.request.master_line),
                     mismatch.meter == nullptr ? "the trace's device" : mismatch.meter->id(), to_text(mismatch.wanted));
}

std::string explain_gap(const Exchange& exchange) {
  const Meter& meter = *exchange.answer.meter;
  const double seen_ms = exchange.answer.reason.number;
  // An adapter's latency is part of what was seen.
  const std::string_view bound = exchange.request.connection.link == LinkKind::serial ? "at most " : "";
  // Rounded down, so that it never looks long enough.
  const std::string seen =
      seen_ms < 0 ? "before that reply had ended"
                  : fmt::format("after {}{} ms", bound, format_number(std::floor(seen_ms * 10 + 1e-6) / 10));
  return fmt::format("{} needs a gap of {} ms after its last reply, and this request came {}", meter.id(),
                     format_number(to_seconds(meter.profile().min_request_gap) * 1000), seen);
}

std::string explain_collision(const Exchange& exchange) {
  const Answer& answer = exchange.answer;
  const Message& request = *exchange.request.message;
  std::string text =
      fmt::format("{} and {} both answered, and their replies collided", answer.meter->id(), answer.rival->id());
  const bool is_general_id =
      request.is_modbus() && answer.meter->unit() != request.unit && answer.meter->has_unit(request.unit);
  if (is_general_id)
    text += fmt::format("; unit id {} works only with one such meter on the bus", byte_of(request.unit));
  return text;
}

std::string explain_incident(Incident incident, const Exchange& exchange) {
  const Answer& answer = exchange.answer;
  switch (incident) {
    case Incident::absent_unit: return explain_absence(exchange);
    case Incident::broadcast:
      if (answer.meter == nullptr) return "a broadcast is never answered, and no meter here listens to this one";
      if (!exchange.request.message->is_modbus()) return "a broadcast is accepted and never answered";
      return "a broadcast write is carried out and never answered" +
             describe_waiting(*exchange.request.message, answer.meter->profile());
    case Incident::broadcast_ignored:
      return fmt::format("{} ignores broadcasts, so nothing was carried out; send to its own address",
                         answer.meter->id());
    case Incident::request_too_soon: return explain_gap(exchange);
    case Incident::single_register_reply:
    case Incident::wrong_table: return explain_no_reading(answer.reason, answer.meter->profile());
    case Incident::broadcast_read:
      if (exchange.request.message->is_modbus()) return "unit 0 is the broadcast address, which takes only writes";
      return "999999999999 is the broadcast address, which no meter answers; AAAAAAAAAAAA reaches any one meter";
    case Incident::other_device: return "another meter's reply, not a request";
    case Incident::line_mismatch: return explain_line(exchange);
    case Incident::injected:
      if (answer.frame.empty()) return "an injected fault lost the request, so it was not carried out";
      return "an injected exception; the request was not carried out";
    case Incident::rebooting: return "the meter is restarting after an injected reboot, and ignores all requests";
    case Incident::not_saved: return "the state file cannot be written, so the write was undone";
    case Incident::collision: return explain_collision(exchange);
    case Incident::wrong_protocol: return explain_wrong_protocol(exchange);
    default: return std::string(name_of(incident));
  }
}

/// "; unit_id now holds 1", for each value that did not keep what was written. Else empty.
std::string describe_replaced(const Answer& answer) {
  if (!answer.was_replaced) return {};
  std::string text;
  for (const Meter* meter : answer.served_by) {
    const std::string owner = answer.served_by.size() > 1 ? " of " + meter->id() : "";
    for (const Register* value : meter->replaced())
      text += fmt::format("; {}{} now holds {}", value->name, owner, value->show(meter->contents(*value)));
  }
  return text;
}

std::string describe_outcome(const Exchange& exchange, std::size_t most_values) {
  const Framing& framing = *exchange.request.framing;
  const ByteView frame = exchange.answer.frame;
  if (frame.empty()) return "silence";
  const auto reply = framing.open_valid(frame);
  if (!reply) return "garbled: " + shortened(framing, frame);
  return describe_reply(exchange.request.message, *reply, exchange.profile(), most_values);
}

}  // namespace

std::string explain_wrong_framing(const Framing& sent, std::string_view device) {
  return fmt::format("wrong framing: this is {} frame, and {}; change the master's framing, or give --framing {}",
                     sent.title, device, sent.name);
}

std::string explain(const Exchange& exchange) {
  const Cause cause = exchange.cause();
  const Arrival& request = exchange.request;
  if (!cause) return {};
  if (cause == Incident::no_gap) return "a frame needs 3.5 characters of silence before and after it";
  if (cause == Incident::local_echo) return "a copy of what was just sent, taken as the adapter's echo (--local-echo)";
  if (request.message == nullptr)
    return Junk(carrier_of(request.connection.link), request.bytes, exchange.dialects).explain(request.bytes);
  if (cause.is_refusal()) return explain_refusal(exchange.answer.reason, *exchange.profile(), *request.message);
  const bool is_from_script = !exchange.remark.empty();
  return is_from_script ? std::string(exchange.remark) : explain_incident(*cause.incident(), exchange);
}

std::vector<Warning> warnings_of(const Exchange& exchange) {
  const Answer& answer = exchange.answer;
  std::vector<Warning> warnings;
  if (answer.mismatch && !exchange.bus.options().real_line)
    warnings.push_back({Incident::line_mismatch, explain_line(exchange) + "; a real meter would not answer"});
  if (answer.rival != nullptr && exchange.cause() != Incident::collision) {
    warnings.push_back(
        {Incident::collision, fmt::format("{} and {} now both have unit id {}, so their replies will collide",
                                          answer.meter->id(), answer.rival->id(), byte_of(answer.meter->unit()))});
  }
  if (exchange.request.early) {
    warnings.push_back({Incident::early_request,
                        "a request came before the last was answered; a serial line carries one exchange at a time"});
  }
  return warnings;
}

std::string remark_on_stop_bits(const Exchange& exchange) {
  const Answer& answer = exchange.answer;
  const auto& master = exchange.request.master_line;
  const bool has_meter_replied = answer.meter != nullptr && !answer.frame.empty();
  if (!master || !has_meter_replied || answer.mismatch) return {};
  if (master->stop_bits == answer.line.stop_bits) return {};
  const auto& dlt645 = answer.meter->profile().dlt645;
  const bool takes_several_lines = !exchange.request.framing->is_modbus() && dlt645 && dlt645->lines.size() > 1;
  if (takes_several_lines) return {};
  return fmt::format(
      "the master uses {} and {} uses {}; the stop bits differ, which does no harm, as a UART checks only the first",
      to_text(*master), answer.meter->id(), to_text(answer.line));
}

std::string summarise(const Exchange& exchange, std::size_t most_values) {
  const Message* request = exchange.request.message;
  const Framing& framing = *exchange.request.framing;
  const std::string text =
      request == nullptr ? shortened(framing, exchange.request.bytes) : describe_request(*request, exchange.profile());
  return text + " -> " + describe_outcome(exchange, most_values) + describe_replaced(exchange.answer);
}

}  // namespace metersim
