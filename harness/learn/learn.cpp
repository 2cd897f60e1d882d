#include "harness/learn/learn.hpp"

#include "harness/learn/evidence.hpp"
#include "harness/replay/replay.hpp"
#include "harness/suite/frames.hpp"
#include "harness/trace/shapes.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/answer.hpp"
#include "sim/meter/meter.hpp"
#include "sim/profile/load.hpp"

namespace metersim {
namespace {

using Exchanges = std::vector<const Recorded*>;

bool is_usable(const Recorded& exchange) {
  return exchange.framing->is_modbus() && exchange.request_is_valid && why_unusable(exchange).empty();
}

/// Only for a usable exchange.
Message question_of(const Recorded& exchange) { return *exchange.open_request(); }

UnitId answering_unit(const std::vector<Recorded>& trace, const std::string& source) {
  std::set<UnitId> units;
  for (const Recorded& exchange : trace) {
    const bool absent = !exchange.framing->is_serial() && reports_silence(exchange.request, exchange.reply);
    if (is_usable(exchange) && !exchange.reply.empty() && !absent) units.insert(question_of(exchange).unit);
  }
  if (units.empty()) throw InputError(source + ": nothing to learn from: no Modbus request has a valid reply");
  if (units.size() == 1) return *units.begin();
  std::vector<std::string> names;
  names.reserve(units.size());
  for (const UnitId unit : units) names.push_back(std::to_string(byte_of(unit)));
  throw InputError(
      fmt::format("{}: units {} answer, and a profile describes one; pick it with --unit", source, join(names, ", ")));
}

/// `low` is the second register of a 32-bit number, or null.
void write_register(json::Writer& json, Evidence::Place place, const Cell& cell, const Cell* low) {
  const auto [table, address] = place;
  json.object().key("name").text(fmt::format("{}_{:04x}", name_of(table), address));
  json.key("address").text(fmt::format("0x{:04X}", address));
  if (table != Table::holding) json.key("table").text(name_of(table));
  const auto whole = [&](std::int64_t first, std::int64_t second) {
    return low == nullptr ? first : first << 16 | second;
  };
  const Cell& last = low == nullptr ? cell : *low;
  if (low != nullptr) json.key("type").text("u32");
  if (cell.writable || last.writable) json.key("access").text(cell.write_only ? "w" : "rw");
  if (cell.min || last.min) json.key("min").integer(whole(cell.min.value_or(0), last.min.value_or(0)));
  if (cell.max || last.max)
    json.key("max").integer(whole(cell.max.value_or(cell.start_value()), last.max.value_or(UINT16_MAX)));
  json.key("value").integer(whole(cell.start_value(), last.start_value())).end();
}

void write_behaviour(json::Writer& json, const Evidence& evidence) {
  json.key("functions").object();
  for (const FunctionCode code : evidence.functions)
    json.key(fmt::format("0x{:02X}", byte_of(code))).text(name_of(standard_operation(code)));
  json.end();
  if (evidence.by_parameter) json.key("addressing").text("parameter");
  for (const auto& [key, limit] : evidence.limits) json.key(key).integer(limit);
  json.key("rules").object();
  for (const auto& [rule, refusal] : evidence.rules)
    refusal ? json.key(rule).integer(byte_of(*refusal)) : json.key(rule).text("silence");
  json.end();
  if (evidence.server_id.empty() && evidence.objects.empty()) return;
  json.key("identity").object();
  if (!evidence.server_id.empty()) json.key("server_id").hex(evidence.server_id);
  json.key("objects").object();
  for (const auto& [id, text] : evidence.objects) json.key(fmt::format("0x{:02X}", id)).text(text);
  json.end().end();
}

std::string to_json(const Evidence& evidence, const Header& device, const std::string& name,
                    const std::string& source) {
  std::string text;
  json::Writer json(text, 2);
  json.object().key("format").integer(1).key("name").text(name).key("title").text("Draft learned from " + source);
  if (!device.is_broadcast()) json.key("unit_id").integer(byte_of(device.unit));
  if (device.framing->is_serial() && *device.framing != framings::rtu) json.key("framing").text(device.framing->name);
  write_behaviour(json, evidence);
  json.key("registers").array();
  for (auto at = evidence.cells.begin(); at != evidence.cells.end(); ++at) {
    Evidence::Place place = at->first;
    const Cell& cell = at->second;
    if (evidence.by_parameter && !holds_bits(place.first)) place.second /= 2;
    write_register(json, place, cell, cell.joins_next ? &(++at)->second : nullptr);
  }
  json.end().key("notes").array();
  for (const std::string& note : evidence.notes)
    json.object().key("basis").text("capture").key("text").text(note).key("source").text(source).end();
  json.end().end();
  return text + "\n";
}

/// "exchange 3", "exchanges 3, 5, 8 and 12 more"
std::string listed(const std::vector<std::uint64_t>& numbers) {
  constexpr std::size_t most = 10;
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min(most, numbers.size()); ++i) shown.push_back(std::to_string(numbers[i]));
  const std::string more = numbers.size() > most ? fmt::format(" and {} more", numbers.size() - most) : "";
  return (numbers.size() == 1 ? "exchange " : "exchanges ") + join(shown, ", ") + more;
}

/// The numbers of the exchanges that a draft answers otherwise than the device did.
struct Shortfall {
  std::vector<std::uint64_t> in_values;
  std::vector<std::uint64_t> in_kind;

  [[nodiscard]] std::size_t size() const { return in_values.size() + in_kind.size(); }
};

Shortfall try_out(const ProfilePtr& profile, const Exchanges& exchanges) {
  Meter meter(profile, profile->unit, profile->name);
  Shortfall shortfall;
  for (const Recorded* exchange : exchanges) {
    const Message question = question_of(*exchange);
    Bytes reply;
    static_cast<void>(answer_request(meter, question, reply));
    if (reply == exchange->reply) continue;
    const bool differs = expectation_of(*exchange, nullptr, true).first_difference(reply).has_value();
    (differs ? shortfall.in_kind : shortfall.in_values).push_back(exchange->number);
  }
  return shortfall;
}

}  // namespace

Draft learn_profile(const std::vector<Recorded>& trace, const std::string& name, const std::string& source) {
  const UnitId unit = answering_unit(trace, source);
  Exchanges exchanges;
  std::vector<std::uint64_t> unused;
  for (const Recorded& exchange : trace) {
    is_usable(exchange) && question_of(exchange).unit == unit ? exchanges.push_back(&exchange)
                                                              : unused.push_back(exchange.number);
  }
  const auto is_answered = [](const Recorded* exchange) { return !exchange->reply.empty(); };
  const Header device = question_of(**std::ranges::find_if(exchanges, is_answered));
  const auto trial = [&](const Evidence& tried) {
    return try_out(parse_profile(to_json(tried, device, name, source), "the draft"), exchanges);
  };
  Evidence evidence = weigh(exchanges, false);
  Shortfall shortfall = trial(evidence);
  if (shortfall.size() != 0 && may_count_parameters(exchanges)) {
    Evidence other = weigh(exchanges, true);
    if (Shortfall less = trial(other); less.size() == 0 || less.in_kind.size() < shortfall.in_kind.size()) {
      evidence = std::move(other);
      shortfall = std::move(less);
    }
  }
  auto& notes = evidence.notes;
  notes.insert(notes.begin(),
               "Each value is the first one seen, as a raw number. A trace shows no names, types or scales, and the "
               "limits are estimates.");
  if (!shortfall.in_values.empty()) notes.push_back("Values had changed by " + listed(shortfall.in_values) + ".");
  if (!shortfall.in_kind.empty()) notes.push_back("Not reproduced: " + listed(shortfall.in_kind) + ".");
  if (!unused.empty())
    notes.push_back("Not used (damaged, incomplete, not Modbus or not for this unit): " + listed(unused) + ".");
  Draft draft{to_json(evidence, device, name, source), {}};
  const ProfilePtr profile = parse_profile(draft.json, "the draft");
  draft.summary = fmt::format(
      "the draft has {}; of {}, it answers {} as recorded, {} with other values and {} with another kind of reply",
      counted(profile->values.size(), "register"), counted(exchanges.size(), "usable exchange"),
      exchanges.size() - shortfall.size(), shortfall.in_values.size(), shortfall.in_kind.size());
  return draft;
}

}  // namespace metersim
