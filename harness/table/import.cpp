#include "harness/table/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/table/entries.hpp"
#include "harness/table/findings.hpp"
#include "harness/table/words.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/dependencies.hpp"

namespace metersim::table {
namespace {

using Entries = std::vector<Entry>;

bool counts_parameters(const Sheet& sheet, const ImportOptions& options, Findings& findings) {
  std::optional<bool> found;
  for (const Record& record : sheet.records()) {
    const std::string key = key_of(record.text(Field::addressing));
    if (key.empty()) continue;
    if ((key != "parameter" && key != "register") || (found && found != (key == "parameter"))) {
      findings.error(record, Field::addressing, "the addressing is register or parameter, and the same in every row");
    } else {
      found = key == "parameter";
    }
  }
  return options.parameter_addressing.value_or(found.value_or(false));
}

void check_overlaps(const Entries& entries, Findings& findings) {
  std::vector<const Entry*> sorted;
  for (const Entry& entry : entries) {
    if (entry.placed) sorted.push_back(&entry);
  }
  std::ranges::sort(sorted, {},
                    [](const Entry* entry) { return std::tuple(entry->value.table, entry->value.address, entry); });
  const auto end = [](const Entry* entry) { return entry->value.address + entry->span; };
  const Entry* furthest = nullptr;
  for (const Entry* entry : sorted) {
    if (furthest != nullptr && furthest->value.table != entry->value.table) furthest = nullptr;
    if (furthest != nullptr && entry->value.address < end(furthest)) {
      const bool is_next = entry->value.address == furthest->value.address + 1 && !furthest->is_gap;
      findings.error(*entry->record, Field::address,
                     fmt::format("{} overlaps row {}, which takes {} from {}{}", entry->record->text(Field::address),
                                 furthest->record->row->number, counted(furthest->span, "register"),
                                 furthest->record->text(Field::address),
                                 is_next ? "; if addresses count values, use --addressing parameter" : ""));
    }
    if (furthest == nullptr || end(entry) > end(furthest)) furthest = entry;
  }
}

void check_formulas(const Entries& entries, Findings& findings) {
  if (std::ranges::none_of(entries, &Entry::has_formula)) return;
  Profile draft;
  for (const Entry& entry : entries) {
    Register& value = draft.values.emplace_back();
    value.id = static_cast<ValueId>(draft.values.size() - 1);
    value.name = entry.value.name;
    if (!entry.is_gap) draft.names.emplace(value.name, value.id);
  }
  for (std::size_t i = 0; i < entries.size() && findings.error_count() <= limits::problems_shown; ++i) {
    if (!entries[i].has_formula) continue;
    try {
      const Formula formula(entries[i].start, draft.names);
      // Else "1-247" would pass for -246.
      if (formula.inputs().empty() && !formula.uses_time()) throw InputError("it names no register");
      draft.values[i].behaviour = formula;
    } catch (const InputError& error) {
      findings.error(*entries[i].record, Field::value,
                     fmt::format("{} is neither a number nor a formula: {}", cited(entries[i].start), error.what()));
    }
  }
  for (const auto& cycle : order_by_inputs(draft, immediate_inputs).cycles)
    findings.error(*entries[index_of(cycle.front())].record, Field::value, describe_cycle(draft, cycle));
}

void write_functions(json::Writer& json, Field field, const FunctionSet& codes) {
  if (codes.all()) return;
  json.key(name_of(field)).array();
  for (std::size_t code = 1; code < codes.size(); ++code) {
    if (codes[code]) json.text(fmt::format("0x{:02X}", code));
  }
  json.end();
}

bool follows_profile_order(const Codec& codec) { return codec.words > 1 && codec.is_indivisible(); }

void write_register(json::Writer& json, const Entry& entry, ByteOrder profile_order) {
  const Register& value = entry.value;
  const Codec& codec = value.codec;
  const auto text_if_any = [&](std::string_view key, const std::string& text) {
    if (!text.empty()) json.key(key).text(text);
  };
  json.object().key("name").text(value.name).key("address").text(hex_address(value.address));
  if (const Table table = value.table.value_or(Table::holding); table != Table::holding)
    json.key("table").text(name_of(table));
  json.key("type").text(name_of(codec.type));
  if (codec.is_text()) json.key("length").integer(codec.words);
  if (codec.order != (follows_profile_order(codec) ? profile_order : ByteOrder::abcd))
    json.key("order").text(name_of(codec.order));
  if (codec.scale != 1) json.key("scale").raw(exact_text(codec.scale));
  text_if_any("unit", value.unit);
  if (value.writable) json.key("access").text(value.access());
  write_functions(json, Field::read_functions, value.read_functions);
  write_functions(json, Field::write_functions, value.write_functions);
  if (value.min) json.key("min").raw(exact_text(*value.min));
  if (value.max) json.key("max").raw(exact_text(*value.max));
  if (!value.choices.empty()) {
    json.key("enum").object();
    for (const Choice& choice : value.choices) json.key(choice.code_text()).text(choice.name);
    json.end();
  }
  if (!entry.start.empty() && codec.is_indivisible() && !entry.has_formula) {
    json.key("value").raw(entry.start);
  } else {
    text_if_any("value", entry.start);
  }
  text_if_any("description", value.description);
  text_if_any("label", value.label);
  json.end();
}

ByteOrder commonest_order(const Entries& entries, const ImportOptions& options) {
  std::array<std::size_t, order_names.size()> counts{};
  for (const Entry& entry : entries) {
    if (follows_profile_order(entry.value.codec)) ++counts.at(static_cast<std::size_t>(entry.value.codec.order));
  }
  return options.order.value_or(static_cast<ByteOrder>(std::ranges::max_element(counts) - counts.begin()));
}

std::string to_json(const Entries& entries, const Context& context) {
  const ByteOrder order = commonest_order(entries, context.options);
  std::string text;
  json::Writer json(text, 2);
  json.object().key("format").integer(1).key("name").text(context.options.name);
  json.key("line").text(to_text(context.options.line.value_or(LineSettings{}))).key("order").text(name_of(order));
  if (context.parameter_addressing) json.key("addressing").text("parameter");
  if (std::ranges::any_of(entries, &Entry::is_gap)) {
    json.key("holes").array();
    for (const Entry& entry : entries) {
      if (!entry.is_gap) continue;
      json.object().key("from").text(hex_address(entry.value.address));
      json.key("to").text(hex_address(entry.value.address + entry.span - 1));
      json.key("table").text(name_of(entry.value.table.value_or(Table::holding))).end();
    }
    json.end();
  }
  json.key("registers").array();
  for (const Entry& entry : entries) {
    if (!entry.is_gap) write_register(json, entry, order);
  }
  json.end().end();
  return text + "\n";
}

}  // namespace

Imported import_table(std::string_view bytes, const ImportOptions& options) {
  Findings findings(options.source);
  const Sheet sheet(bytes, options, findings);
  const std::vector<Record>& records = sheet.records();
  if (records.size() > table_names.size() * address_count)
    findings.stop("the table has more rows than Modbus has addresses");
  const auto places = read_addresses(records, options, findings);
  const Numbers numbers(sheet, options, findings);
  findings.note(fmt::format("the scale {} the wire value (--scale)", options.scale_divides ? "divides" : "multiplies"));
  findings.note(options.raw_values ? "values and limits are wire values"
                                   : "values and limits are in engineering units (--raw-values)");
  const Context context{options, numbers, findings, counts_parameters(sheet, options, findings)};
  Entries entries;
  entries.reserve(records.size());
  for (std::size_t i = 0; i < records.size(); ++i) entries.push_back(read_entry(records[i], places[i], context));
  name_entries(entries, findings);
  check_overlaps(entries, findings);
  check_formulas(entries, findings);
  findings.throw_if_any();
  if (std::ranges::all_of(entries, &Entry::is_gap)) findings.stop("every row is reserved");
  Imported imported{to_json(entries, context), nullptr, findings.notes()};
  entries = Entries();
  imported.profile = parse_profile(imported.json, "the profile made from " + options.source);
  return imported;
}

}  // namespace metersim::table
