#include "sim/profile/show.hpp"

#include "sim/base/format.hpp"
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

std::string milliseconds_text(Duration duration) { return format_number(to_seconds(duration) * 1000) + " ms"; }

/// What most meters do not have.
Rows quirks(const Profile& profile) {
  Rows rows;
  if (!profile.extra_units.empty()) rows.push_back({"also answers", unit_ids_text(profile.extra_units)});
  if (!profile.takes_broadcasts) rows.push_back({"broadcasts", "ignored"});
  if (profile.alignment > 1)
    rows.push_back(
        {"alignment", fmt::format("start and quantity are multiples of {}, or one whole value", profile.alignment)});
  if (const auto word = profile.single_register_reply)
    rows.push_back({"one register", fmt::format("reads as the constant 0x{:04X}, unless it is a whole value", *word)});
  if (const auto most = profile.max_write_values) rows.push_back({"one write", "at most " + counted(*most, "value")});
  if (profile.reply_delay > Duration::zero())
    rows.push_back({"reply delay", milliseconds_text(profile.reply_delay) + ", under --real-line"});
  if (profile.min_request_gap > Duration::zero())
    rows.push_back({"request gap", "at least " + milliseconds_text(profile.min_request_gap) + ", under --real-line"});
  return rows;
}

std::string command_text(const VendorCommand& command) {
  std::string text = command.name;
  if (!command.data.empty()) text += ", with data " + to_hex(command.data);
  if (!command.unit_ids.empty()) text += ", only at " + unit_ids_text(command.unit_ids);
  if (command.reply_delay) text += ", answered after " + milliseconds_text(*command.reply_delay) + " under --real-line";
  return text;
}

Rows overview(const Profile& profile) {
  Rows rows{
      {"line", fmt::format("{}, unit id {}", to_text(profile.line), byte_of(profile.unit))},
      {"framing", std::string(profile.framing->protocol)},
      {"byte order", std::string(name_of(profile.order))},
      {"addresses", profile.parameter_addressing ? "count parameters; quantities count words" : "count registers"},
      {"limits", fmt::format("read {}, write {} registers", profile.max_read_registers, profile.max_write_registers)}};
  std::ranges::move(quirks(profile), std::back_inserter(rows));
  for (std::size_t code = 0; code < profile.functions.size(); ++code) {
    const Operation operation = profile.functions.at(code);
    if (operation != Operation::unknown && operation != Operation::command)
      rows.push_back({fmt::format("function {:02X}", code), std::string(name_of(operation))});
  }
  for (const VendorCommand& command : profile.commands)
    rows.push_back({fmt::format("function {:02X}", byte_of(command.function)), command_text(command)});
  return rows;
}

Rows rules(const Profile& profile) {
  Rows rows;
  for (std::size_t i = 0; i < rule_names.size(); ++i) {
    if (!profile.can_break(static_cast<Rule>(i))) continue;
    rows.push_back({std::string(rule_names.at(i)), outcome_text(profile.rules.at(i))});
  }
  for (const Hole& hole : profile.holes) {
    rows.push_back({fmt::format("{} {}-{}", name_of(hole.table), hex_address(hole.from), hex_address(hole.to)),
                    "unmapped addresses read as " + (hole.word == 0 ? "zero" : fmt::format("0x{:04X}", hole.word))});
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
  return std::string(value.access()) + (restricted ? " by " + join(codes, ",") : "") +
         (value.exact_read ? ", exact read" : "");
}

/// By address, with those that lie over others.
std::vector<const Register*> all_of_table(const Profile& profile, Table table) {
  std::vector<const Register*> values;
  for (const Register& value : profile.values) {
    if (value.table == table) values.push_back(&value);
  }
  std::ranges::stable_sort(values, {}, &Register::address);
  return values;
}

Rows registers(const Profile& profile, Table table, const StartingContents& contents) {
  Rows rows{{"address", "name", "type", "scale", "access", "at start", "takes", "description", "label"}};
  for (const Register* value : all_of_table(profile, table)) {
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

Rows named_bits(const Profile& profile) {
  Rows rows;
  for (const Register& value : profile.values) {
    std::vector<std::string> parts;
    parts.reserve(value.bits.size());
    for (const NamedBit& bit : value.bits) parts.push_back(fmt::format("{} = {}", bit.number, bit.name));
    if (!parts.empty()) rows.push_back({value.name, join(parts, ", ")});
  }
  return rows;
}

std::string phrase(std::string_view before, const Formula& formula, std::string_view after = {}) {
  return formula ? fmt::format("{}{}{}", before, formula.source(), after) : "";
}

std::string effect_text(const Profile& profile, std::string_view occasion, const Effect& effect) {
  std::vector<std::string> parts;
  parts.reserve(effect.set.size() + 1);
  for (const auto& [id, formula] : effect.set) parts.push_back(phrase(profile[id].name + " = ", formula));
  if (!effect.restore.empty()) parts.push_back(fmt::format("restores {}", counted(effect.restore.size(), "default")));
  return fmt::format("when {}{}: {}", occasion, phrase(" and ", effect.when), join(parts, ", "));
}

std::string behaviour_text(const Behaviour& behaviour) {
  if (const auto* formula = std::get_if<Formula>(&behaviour)) return phrase("= ", *formula);
  if (const auto* counter = std::get_if<Counter>(&behaviour)) return phrase("grows by ", counter->rate, " a second");
  if (const auto* peak = std::get_if<Peak>(&behaviour)) return phrase("peak of ", peak->of);
  const auto& relay = std::get<Switch>(behaviour);
  return phrase("on when ", relay.on) + phrase(" for ", relay.on_delay, " s") + phrase("; off when ", relay.off) +
         phrase(relay.off ? " for " : "; off after ", relay.off_delay, " s");
}

Rows behaviours(const Profile& profile) {
  Rows rows;
  for (const Register& value : profile.values) {
    if (!value.only_stores()) rows.push_back({value.name, behaviour_text(value.behaviour)});
    if (value.writable_when) rows.push_back({value.name, phrase("writable only while ", value.writable_when)});
    for (const Effect& effect : value.on_write) rows.push_back({value.name, effect_text(profile, "written", effect)});
    if (value.after_reboot) rows.push_back({value.name, "a write acts after a reboot"});
  }
  for (const VendorCommand& command : profile.commands) {
    for (const Effect& effect : command.effects) rows.push_back({command.name, effect_text(profile, "sent", effect)});
  }
  for (const Constraint& constraint : profile.constraints)
    rows.push_back({"any write", phrase("must keep ", constraint.require)});
  return rows;
}

Rows identifiers(const Profile& profile) {
  Rows rows;
  if (!profile.dlt645) return rows;
  for (const Dlt645Item& item : profile.dlt645->items) {
    std::string digits(item.size * 2, 'X');
    if (item.decimals > 0) digits.insert(digits.end() - item.decimals, '.');
    rows.push_back({fmt::format("{:08X}", item.identifier), item.name, digits, item.is_signed ? "signed" : "",
                    fmt::format("{}{}", item.readable ? "r" : "", item.target ? "w" : "")});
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

std::string unit_ids_text(const std::vector<UnitId>& units) {
  std::vector<std::string> numbers;
  numbers.reserve(units.size());
  for (const UnitId unit : units) numbers.push_back(std::to_string(byte_of(unit)));
  return (units.size() == 1 ? "unit id " : "unit ids ") + join(numbers, ", ");
}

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
  section("Bits", named_bits(profile));
  section("DL/T 645 identifiers", identifiers(profile));
  section("Behaviour", behaviours(profile));
  section("From the manual", notes(profile, Basis::manual));
  section("Errata", notes(profile, Basis::erratum));
  section("From captures", notes(profile, Basis::capture));
  section("Assumptions", notes(profile, Basis::assumed));
  return out;
}

}  // namespace metersim
