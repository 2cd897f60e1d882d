#include "sim/explain/journal.hpp"

#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/exchange_text.hpp"
#include "sim/explain/meaning.hpp"

namespace metersim {

namespace {

void write_delivery(json::Writer& json, const Delivery& delivery) {
  json.key("chunks").array();
  for (const Chunk& chunk : delivery.chunks) {
    json.object().key("after_s").number(to_seconds(chunk.after)).key("bytes").hex(chunk.bytes).end();
  }
  json.end();
  if (delivery.hangup) json.key("hangup").text(name_of(*delivery.hangup));
  if (delivery.unplug) json.key("unplugged_s").number(to_seconds(*delivery.unplug));
}

std::string addressee_text(const Exchange& exchange) {
  const Message* request = exchange.request.message;
  if (request == nullptr) return "-";
  std::string asked = describe_addressee(*request);
  const Meter* meter = exchange.answer.meter;
  if (meter == nullptr || asked == "broadcast") return asked;
  const bool is_by_extra_id = request->is_modbus() && meter->profile().has_extra_unit(request->unit);
  return is_by_extra_id ? fmt::format("{} as {}", meter->id(), asked) : meter->id();
}

}  // namespace

void append_journal_entry(std::string& out, const Exchange& exchange, std::uint64_t sequence) {
  const Arrival& request = exchange.request;
  const Answer& answer = exchange.answer;
  json::Writer json(out);
  json.object().key("format").integer(journal_format).key("seq").count(sequence);
  json.key("time_s").number(to_seconds(request.at.time_since_epoch()));
  json.key("bus").text(exchange.bus.name()).key("link").text(name_of(request.connection.link));
  json.key("connection").count(request.connection.number).key("protocol").text(request.framing->name);
  if (answer.meter != nullptr) json.key("meter").text(answer.meter->id());
  if (const Message* message = request.message; message != nullptr && message->is_modbus())
    json.key("unit").integer(byte_of(message->unit)).key("function").integer(byte_of(message->function()));
  json.key("request").hex(request.bytes).key("reply");
  answer.frame.empty() ? json.null() : json.hex(answer.frame);
  json.key("summary").text(summarise(exchange)).key("reason");
  if (answer.reason) {
    json.text(name_of(exchange.cause())).key("why").text(explain(exchange));
  } else {
    json.null();
  }
  if (!exchange.remark.empty() && !answer.reason) json.key("played").text(exchange.remark);
  if (!exchange.faults.empty()) {
    json.key("faults").array();
    for (const std::string_view fault : exchange.faults) json.text(fault);
    json.end();
  }
  if (exchange.delivery != nullptr) write_delivery(json, *exchange.delivery);
  if (const auto warnings = warnings_of(exchange); !warnings.empty()) {
    json.key("warnings").array();
    for (const Warning& warning : warnings) {
      json.object().key("reason").text(name_of(warning.incident)).key("why").text(warning.text).end();
    }
    json.end();
  }
  json.end();
}

std::string log_line(const Exchange& exchange, bool colour) {
  constexpr std::size_t most_values = 8;
  const Arrival& request = exchange.request;
  const std::string start =
      fmt::format("{:8.3f} {:<7}", to_seconds(request.at.time_since_epoch()), name_of(request.connection.link));
  std::string line = fmt::format("{} {} {}", paint(start, Colour::dim, colour), printable(addressee_text(exchange)),
                                 printable(summarise(exchange, most_values)));
  if (exchange.cause()) {
    const std::string why = fmt::format("[{}] {}", name_of(exchange.cause()), printable(explain(exchange)));
    line += "  " + paint(why, Colour::yellow, colour);
  }
  for (const std::string_view fault : exchange.faults)
    line += "  " + paint(fmt::format("[fault {}]", fault), Colour::red, colour);
  if (!exchange.remark.empty() && !exchange.cause())
    line += "  " + paint(fmt::format("[{}]", exchange.remark), Colour::dim, colour);
  return line;
}

}  // namespace metersim
