#include "harness/table/export.hpp"

#include <algorithm>
#include <cmath>

#include "harness/table/grid/csv.hpp"
#include "harness/table/words/choices.hpp"
#include "harness/table/words/numbers.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/meter.hpp"

namespace metersim::table {
namespace {

/// Text behind an apostrophe where a spreadsheet would run or convert it, or an import would read more into it.
/// A table is often printed on a terminal, so it keeps no control character but tabs and line ends.
std::string guarded(const std::string& given) {
  std::string text = printable(given, "\t\r\n");
  if (text.empty()) return text;
  const bool runs = std::string_view("=+-@\t\r'").find(fold(text).c_str()[0]) != std::string_view::npos;
  const bool converts = is_digit(text[0]) || text[0] == '.' || lower(text) == "true" || lower(text) == "false";
  return runs || converts || strip(text) != text || is_placeholder(text) ? "'" + text : text;
}

/// A spreadsheet keeps 15 digits of a number.
std::string number_cell(long double number) {
  const std::string text = exact_text(number);
  return parse_number(fmt::format("{:.15g}", static_cast<double>(number))) == parse_number(text) ? text : "'" + text;
}

std::string functions_cell(const FunctionSet& codes) {
  if (codes.all()) return {};
  std::vector<std::string> words;
  for (std::size_t code = 1; code < codes.size(); ++code) {
    if (codes[code]) words.push_back(fmt::format("0x{:02X}", code));
  }
  return words.empty() ? "none" : join(words, " ");
}

/// Its formula, if that needs nothing but other rows.
const Formula* portable_formula(const Register& value, const Profile& profile) {
  const auto* formula = std::get_if<Formula>(&value.behaviour);
  if (formula == nullptr || (formula->inputs().empty() && !formula->uses_time())) return nullptr;
  return std::ranges::all_of(formula->inputs(), [&](ValueId id) { return profile[id].table.has_value(); }) ? formula
                                                                                                           : nullptr;
}

std::string value_cell(const Register& value, const Profile& profile, ByteView contents) {
  if (const Formula* formula = portable_formula(value, profile)) return guarded(formula->source());
  if (!value.codec.is_indivisible()) return guarded(value.codec.format(contents));
  const auto number = value.codec.decode(contents);
  return number && std::isfinite(*number) && value.accepts(*number) ? number_cell(*number) : "";
}

std::string bits_text(const Register& value) {
  std::vector<Choice> bits;
  for (const NamedBit& bit : value.bits) bits.push_back({bit.number, bit.name});
  return choices_text(bits);
}

/// The columns bit_names and exact_read are there only if a register needs one.
bool has_rare_columns(const Profile& profile) {
  return std::ranges::any_of(profile.values,
                             [](const Register& value) { return !value.bits.empty() || value.exact_read; });
}

/// In the order of Field.
std::vector<std::string> cells_of(const Register& value, const Profile& profile, ByteView contents,
                                  bool with_rare_columns) {
  const Codec& codec = value.codec;
  std::vector<std::string> cells{is_reserved(value.name) ? "'" + value.name : guarded(value.name),
                                 std::string(name_of(value.table.value_or(Table::holding))),
                                 hex_address(value.address),
                                 std::string(name_of(codec.type)),
                                 std::to_string(codec.words),
                                 std::string(name_of(codec.order)),
                                 number_cell(codec.scale),
                                 guarded(value.unit),
                                 std::string(value.access()),
                                 value.min ? number_cell(*value.min) : "",
                                 value.max ? number_cell(*value.max) : "",
                                 guarded(choices_text(value.choices)),
                                 value_cell(value, profile, contents),
                                 guarded(value.description),
                                 guarded(value.label),
                                 functions_cell(value.read_functions),
                                 functions_cell(value.write_functions),
                                 profile.parameter_addressing ? "parameter" : "register"};
  if (with_rare_columns) cells.insert(cells.end(), {guarded(bits_text(value)), value.exact_read ? "yes" : ""});
  for (std::string& cell : cells) cell = quoted_cell(cell);
  return cells;
}

std::vector<std::string> omissions(const Profile& profile) {
  std::vector<std::string> parts{"the name", "title", "line", "unit id", "function map", "quantity limits", "rules"};
  const auto add = [&](bool present, const char* part) {
    if (present) parts.emplace_back(part);
  };
  const auto any = [&](auto test) { return std::ranges::any_of(profile.values, test); };
  add(*profile.framing != framings::rtu, "framing");
  add(!profile.holes.empty(), "holes");
  add(!profile.server_id.empty() || !profile.identity_objects.empty(), "identity");
  add(any([](const Register& value) { return !value.table; }), "variables");
  add(any([](const Register& value) { return !value.on_write.empty(); }), "effects of writes");
  add(any([](const Register& value) { return static_cast<bool>(value.writable_when); }), "write locks");
  add(any([](const Register& value) { return !value.group.empty() || value.is_volatile; }),
      "groups and volatile values");
  add(any([](const Register& value) { return value.after_reboot; }), "settings that wait for a reboot");
  add(!profile.commands.empty(), "commands");
  add(!profile.extra_units.empty() || !profile.takes_broadcasts, "extra unit ids and broadcasts");
  add(profile.alignment > 1 || profile.single_register_reply, "alignment");
  add(profile.reply_delay != Duration{} || profile.min_request_gap != Duration{}, "timing");
  add(!profile.constraints.empty(), "constraints");
  const PortRules& port = profile.port;
  add(port.unit_id || port.baud || port.parity || port.stop_bits || port.when, "port settings");
  add(profile.dlt645.has_value(), "DL/T 645");
  add(!profile.notes.empty(), "notes");
  const auto has_control_characters = [](const Register& value) {
    const std::string text =
        value.unit + value.description + value.label + choices_text(value.choices) + bits_text(value);
    return printable(text, "\t\r\n") != text;
  };
  add(any(has_control_characters), "control characters");
  return parts;
}

}  // namespace

Exported export_table(const ProfilePtr& profile) {
  const Meter meter(profile, profile->unit, profile->name);
  const bool with_rare_columns = has_rare_columns(*profile);
  const auto columns = static_cast<std::ptrdiff_t>(with_rare_columns ? Field::exact_read : Field::addressing) + 1;
  Exported exported{"\uFEFF" + join({field_names.begin(), field_names.begin() + columns}, ",") + "\r\n", {}};
  std::vector<std::string> frozen;
  for (const Register& value : profile->values) {
    if (!value.table) continue;
    exported.csv += join(cells_of(value, *profile, meter.contents(value), with_rare_columns), ",") + "\r\n";
    if (!value.only_stores() && portable_formula(value, *profile) == nullptr) frozen.push_back(value.name);
  }
  exported.notes.push_back("a table leaves out " + join(omissions(*profile), ", "));
  if (!frozen.empty())
    exported.notes.push_back("counters, peaks, switches and formulas of variables keep only their starting values: " +
                             join(frozen, ", "));
  return exported;
}

}  // namespace metersim::table
