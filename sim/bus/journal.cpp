#include "sim/bus/journal.hpp"

#include <fmt/core.h>

#include "sim/base/json_writer.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/bus/bus.hpp"
#include "sim/meter/meaning.hpp"

namespace metersim {

namespace {

void write_delivery(json::Writer& json, const Delivery& delivery) {
  json.key("chunks").array();
  for (const Chunk& chunk : delivery.chunks) {
    json.object().key("after_s").number(to_seconds(chunk.after)).key("bytes").hex(chunk.bytes).end();
  }
  json.end();
  if (delivery.hangup) json.key("hangup").text(name_of(*delivery.hangup));
}

}  // namespace

void append_journal_entry(std::string& out, const Exchange& exchange, std::uint64_t sequence) {
  json::Writer json(out);
  json.object().key("format").integer(journal_format).key("seq").count(sequence);
  json.key("time_s").number(to_seconds(exchange.at.time_since_epoch()));
  json.key("bus").text(exchange.bus->name()).key("link").text(name_of(exchange.connection.link));
  json.key("connection").count(exchange.connection.number).key("protocol").text(name_of(exchange.protocol));
  if (exchange.meter != nullptr) json.key("meter").text(exchange.meter->id());
  if (const auto message = exchange.is_frame ? unwrap(exchange.protocol, exchange.request) : std::nullopt) {
    json.key("unit").integer(byte_of(message->unit)).key("function").integer(message->pdu[0]);
  }
  json.key("request").hex(exchange.request).key("reply");
  exchange.reply.empty() ? json.null() : json.hex(exchange.reply);
  json.key("summary").text(summarise(exchange)).key("reason");
  if (exchange.reason) {
    json.text(name_of(exchange.reason.cause)).key("why").text(explain(exchange));
  } else {
    json.null();
  }
  if (!exchange.remark.empty() && !exchange.reason) json.key("played").text(exchange.remark);
  if (!exchange.faults.empty()) {
    json.key("faults").array();
    for (const std::string_view fault : exchange.faults) json.text(fault);
    json.end();
  }
  if (exchange.delivery != nullptr) write_delivery(json, *exchange.delivery);
  if (const auto warnings = warnings_of(exchange); !warnings.empty()) {
    json.key("warnings").array();
    for (const Warning& warning : warnings) {
      json.object().key("reason").text(name_of(warning.cause)).key("why").text(warning.text).end();
    }
    json.end();
  }
  json.end();
}

std::string log_line(const Exchange& exchange, bool colour) {
  constexpr std::size_t most_values = 8;
  std::string who = exchange.is_frame ? describe_addressee(exchange.protocol, exchange.request) : "-";
  if (exchange.meter != nullptr && who != "broadcast") who = exchange.meter->id();
  const std::string start =
      fmt::format("{:8.3f} {:<7}", to_seconds(exchange.at.time_since_epoch()), name_of(exchange.connection.link));
  std::string line = fmt::format("{} {} {}", paint(start, Colour::dim, colour), printable(who),
                                 printable(summarise(exchange, most_values)));
  if (exchange.reason) {
    const std::string why = fmt::format("[{}] {}", name_of(exchange.reason.cause), printable(explain(exchange)));
    line += "  " + paint(why, Colour::yellow, colour);
  }
  for (const std::string_view fault : exchange.faults)
    line += "  " + paint(fmt::format("[fault {}]", fault), Colour::red, colour);
  if (!exchange.remark.empty() && !exchange.reason)
    line += "  " + paint(fmt::format("[{}]", exchange.remark), Colour::dim, colour);
  return line;
}

}  // namespace metersim
