#include "sim/profile/show.hpp"

#include <fmt/core.h>

#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string outcome_text(const Outcome& outcome) {
  switch (outcome.kind) {
    case Outcome::Kind::silence: return "silence";
    case Outcome::Kind::allow: return "allowed";
    case Outcome::Kind::zeros: return "reads as zero";
    case Outcome::Kind::exception: break;
  }
  return fmt::format("exception {:02X}", byte_of(outcome.code));
}

Rows overview(const Profile& profile) {
  Rows rows{
      {"line", fmt::format("{}, unit id {}", to_text(profile.line), byte_of(profile.unit))},
      {"byte order", std::string(name_of(profile.order))},
      {"addresses", profile.parameter_addressing ? "count parameters; quantities count words" : "count registers"},
      {"limits", fmt::format("read {}, write {} registers", profile.max_read_registers, profile.max_write_registers)}};
  for (std::size_t code = 0; code < profile.functions.size(); ++code) {
    const Operation operation = profile.functions.at(code);
    if (operation != Operation::unknown)
      rows.push_back({fmt::format("function {:02X}", code), std::string(name_of(operation))});
  }
  return rows;
}

Rows rules(const Profile& profile) {
  Rows rows;
  for (std::size_t i = 0; i < rule_names.size(); ++i) {
    rows.push_back({std::string(rule_names.at(i)), outcome_text(profile.rules.at(i))});
  }
  for (const Hole& hole : profile.holes) {
    rows.push_back({fmt::format("{} {}-{}", name_of(hole.table), hex_address(hole.from), hex_address(hole.to)),
                    "unmapped addresses read as zero"});
  }
  return rows;
}

std::string access_text(const Profile& profile, const Register& value) {
  std::vector<std::string> codes;
  for (std::size_t code = 0; code < profile.functions.size(); ++code) {
    const Operation operation = profile.functions.at(code);
    if ((is_read(operation) && value.readable && value.read_functions[code]) ||
        (is_write(operation) && value.writable && value.write_functions[code])) {
      if (table_of(operation) == value.table) codes.push_back(fmt::format("{:02X}", code));
    }
  }
  const bool restricted = !value.read_functions.all() || !value.write_functions.all();
  return std::string(value.access()) + (restricted ? " by " + join(codes, ",") : "");
}

Rows registers(const Profile& profile, Table table, const StartingContents& contents) {
  Rows rows{{"address", "name", "type", "scale", "access", "at start", "takes", "description", "label"}};
  for (const Register* value : profile.table(table)) {
    const Codec& codec = value->codec;
    std::string type(name_of(codec.type));
    if (codec.is_text()) type += fmt::format("[{}]", codec.words);
    const ByteOrder usual = codec.words > 1 && codec.is_indivisible() ? profile.order : ByteOrder::abcd;
    if (codec.order != usual) type += fmt::format(" {}", name_of(codec.order));
    rows.push_back({hex_address(value->address), value->name, type, codec.scale == 1 ? "" : format_number(codec.scale),
                    access_text(profile, *value), value->readable ? value->show(contents(*value)) : "",
                    value->accepted(), value->description, value->label});
  }
  return rows;
}

Rows variables(const Profile& profile, const StartingContents& contents) {
  Rows rows;
  for (const Register& value : profile.values) {
    if (!value.table) rows.push_back({value.name, value.show(contents(value)), value.description});
  }
  return rows;
}

Rows enumerations(const Profile& profile) {
  Rows rows;
  for (const Register& value : profile.values) {
    std::vector<std::string> parts;
    parts.reserve(value.choices.size());
    for (const Choice& choice : value.choices) parts.push_back(fmt::format("{} = {}", choice.code_text(), choice.name));
    if (!parts.empty()) rows.push_back({value.name, join(parts, ", ")});
  }
  return rows;
}

Rows formulas(const Profile& profile) {
  Rows rows;
  for (const Register& value : profile.values) {
    if (value.formula) rows.push_back({value.name, "= " + value.formula.source()});
  }
  return rows;
}

Rows notes(const Profile& profile, Basis basis) {
  Rows rows;
  for (const Note& note : profile.notes) {
    if (note.basis == basis) rows.push_back({"-", note.text + (note.source.empty() ? "" : " (" + note.source + ")")});
  }
  return rows;
}

}  // namespace

std::string show_profile(const Profile& profile, const StartingContents& contents, bool colour) {
  std::string out;
  const auto section = [&](const std::string& title, const Rows& rows) {
    if (rows.empty()) return;
    out += fmt::format("{}{}\n{}", out.empty() ? "" : "\n", paint(printable(title), Colour::bold, colour),
                       format_table(rows, "  "));
  };
  section(profile.title.empty() ? profile.name : profile.name + ": " + profile.title, overview(profile));
  section("Rules", rules(profile));
  constexpr std::array<std::string_view, 4> table_titles{"Holding registers", "Input registers", "Coils",
                                                         "Discrete inputs"};
  for (std::size_t i = 0; i < table_titles.size(); ++i) {
    const auto table = static_cast<Table>(i);
    if (!profile.table(table).empty()) section(std::string(table_titles.at(i)), registers(profile, table, contents));
  }
  section("Variables", variables(profile, contents));
  section("Enumerations", enumerations(profile));
  section("Formulas", formulas(profile));
  section("From the manual", notes(profile, Basis::manual));
  section("Errata", notes(profile, Basis::erratum));
  section("From captures", notes(profile, Basis::capture));
  section("Assumptions", notes(profile, Basis::assumed));
  return out;
}

}  // namespace metersim
