#include "sim/profile/load_values.hpp"

#include <algorithm>
#include <cctype>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/tables.hpp"

namespace metersim {
namespace {

using json::Node;

std::vector<std::string_view> keys_of_value(bool has_address) {
  std::vector<std::string_view> keys{"name",   "value",       "unit",          "min",   "max",
                                     "enum",   "description", "rate",          "wrap",  "peak_of",
                                     "switch", "on_write",    "writable_when", "group", "volatile"};
  if (has_address) {
    keys.insert(keys.end(), {"address", "table", "type", "length", "order", "scale", "access", "read_functions",
                             "write_functions", "label", "reading", "bits", "exact_read", "after_reboot"});
  }
  return keys;
}

bool is_identifier(std::string_view name) {
  const auto allowed = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 && std::ranges::all_of(name, allowed);
}

Codec load_codec(const Node& node, Table table, ByteOrder profile_order) {
  Codec codec;
  codec.type = node["type"].choice<Type>(type_names).value_or(holds_bits(table) ? Type::bit : Type::u16);
  if ((codec.type == Type::bit) != holds_bits(table)) {
    node["type"].complain("the coil and discrete tables hold the type bit, and no other table does");
  }
  codec.words = words_of(codec.type);
  if (codec.is_text()) {
    codec.words = static_cast<std::uint16_t>(node.required("length").integer(1, max_read_registers).value_or(1));
  } else if (node["length"]) {
    node["length"].complain("only the text types have a length");
  }
  const bool wide_number = codec.words > 1 && codec.is_indivisible();
  codec.order = node["order"].choice<ByteOrder>(order_names).value_or(wide_number ? profile_order : ByteOrder::abcd);
  if (codec.type == Type::bit) codec.order = ByteOrder::abcd;
  if (const auto scale = node["scale"].number()) {
    if (*scale == 0) {
      node["scale"].complain("the scale cannot be 0");
    } else if (*scale != 1 && (!codec.is_indivisible() || codec.type == Type::bit)) {
      node["scale"].complain(fmt::format("the type {} has no scale", name_of(codec.type)));
    } else {
      codec.scale = static_cast<double>(*scale);
    }
  }
  return codec;
}

FunctionSet load_function_set(const Node& node) {
  FunctionSet set;
  if (!node) return set.set();
  for (const Node& element : node.elements()) {
    if (const auto code = element.integer(1, 127)) set.set(static_cast<std::size_t>(*code));
  }
  return set;
}

void load_placement(const Node& node, const Profile& profile, Register& value) {
  const Table table = node["table"].choice<Table>(table_names).value_or(Table::holding);
  value.codec = load_codec(node, table, profile.order);
  value.addresses = profile.parameter_addressing ? std::uint16_t{1} : value.codec.words;
  if (const auto address = node.required("address").integer(0, address_count - 1)) {
    value.table = table;
    value.address = static_cast<std::uint16_t>(*address);
    if (value.end() > address_count) node["address"].complain("the value runs past address 0xFFFF");
  }
  const Access access = node["access"].choice<Access>(access_names).value_or(Access::r);
  value.readable = access != Access::w;
  value.writable = access != Access::r;
  if (value.writable && (table == Table::input || table == Table::discrete)) {
    node["access"].complain(fmt::format("the {} table is read-only", name_of(table)));
  }
  value.read_functions = load_function_set(node["read_functions"]);
  value.write_functions = load_function_set(node["write_functions"]);
  value.exact_read = node["exact_read"].boolean().value_or(false);
  if (value.exact_read && !value.readable) node["exact_read"].complain("the value is write-only");
  if (value.exact_read && holds_bits(table))
    node["exact_read"].complain("this key is only for the holding and input tables");
  value.label = node["label"].text().value_or("");
}

void load_range(const Node& node, Register& value) {
  if (const auto min = node["min"].number()) value.min = static_cast<double>(*min);
  if (const auto max = node["max"].number()) value.max = static_cast<double>(*max);
  if (value.min && value.max && *value.min > *value.max) {
    node["min"].complain(fmt::format("min {} is above max {}", *value.min, *value.max));
    value.min = value.max = std::nullopt;
  }
  constexpr std::int64_t exact_in_double = std::int64_t{1} << 53;
  for (const Node& member : node["enum"].members()) {
    const auto number = member.integer_key(-exact_in_double, exact_in_double);
    const auto name = member.text();
    if (!number || !name) continue;
    if (!value.codec.fits(static_cast<long double>(*number))) {
      member.complain(fmt::format("{} does not fit the type {}", *number, name_of(value.codec.type)));
    }
    value.choices.push_back({*number, *name});
  }
  std::ranges::sort(value.choices, {}, &Choice::number);
  if (const auto twin = std::ranges::adjacent_find(value.choices, {}, &Choice::number); twin != value.choices.end()) {
    node["enum"].complain(fmt::format("duplicate value {}", twin->number));
  }
  if (!value.codec.is_indivisible() && (value.min || value.max || !value.choices.empty())) {
    node.complain(fmt::format("the type {} takes no min, max or enum", name_of(value.codec.type)));
  }
}

void load_bits(const Node& node, Register& value) {
  if (!node) return;
  if (!value.codec.is_integer()) {
    return node.complain(fmt::format("only the types u16 to i64 have named bits, not {}", name_of(value.codec.type)));
  }
  if (value.codec.scale != 1) return node.complain("a value with named bits has no scale");
  if (!value.choices.empty()) return node.complain("a value takes \"bits\" or \"enum\", not both");
  const auto highest = static_cast<std::int64_t>(value.codec.size() * 8 - 1);
  for (const Node& member : node.members()) {
    const auto number = member.integer_key(0, highest);
    const auto name = member.text();
    if (!number || !name) continue;
    if (trim(*name).empty()) member.complain("the name is empty; leave out a bit that has none");
    const auto namesake = std::ranges::find(value.bits, *name, &NamedBit::name);
    if (namesake != value.bits.end() && !trim(*name).empty())
      member.complain(fmt::format("duplicate name \"{}\", which bit {} has too", *name, namesake->number));
    value.bits.push_back({static_cast<unsigned>(*number), *name});
  }
  std::ranges::sort(value.bits, {}, &NamedBit::number);
  const auto twin = std::ranges::adjacent_find(value.bits, {}, &NamedBit::number);
  if (twin != value.bits.end()) node.complain(fmt::format("duplicate bit {}", twin->number));
}

/// A formula that sets the top bit gives a number that a signed type cannot hold. It would saturate, and so set every
/// bit but that one.
void check_sign_bit(const Node& node, const Register& value) {
  const std::size_t top = value.codec.size() * 8 - 1;
  const bool names_top_bit = !value.bits.empty() && value.bits.back().number == top;
  if (!names_top_bit || !value.codec.fits(-1)) return;
  node.complain(fmt::format("bit {} is the sign of an {}, so a formula that sets it saturates; use the type u{}", top,
                            name_of(value.codec.type), top + 1));
}

void check_bits_exist(const Node& node, const Formula& formula, const Profile& profile) {
  for (const BitNumber& bit : formula.bit_numbers()) {
    const Register* word = profile.find(bit.word);
    const bool is_plain_integer = word != nullptr && word->codec.is_integer() && word->codec.scale == 1;
    if (!is_plain_integer) continue;
    const std::size_t top = word->codec.size() * 8 - 1;
    if (bit.number > top)
      node.complain(fmt::format("{} has the bits 0 to {}, and no bit {}", word->name, top, bit.number));
  }
}

void load_initial(const Node& node, const Profile& profile, Register& value) {
  value.initial.assign(value.codec.size(), 0);
  value.codec.encode(0, value.initial);
  const Node given = node["value"];
  if (!given) {
    if (value.readable && !value.accepts(0)) {
      node.complain(fmt::format("the default value 0 is out of range: give a \"value\" of {}", value.accepted()));
    }
    return;
  }
  const bool is_number = value.codec.is_indivisible();
  const auto text = is_number ? given.scalar() : given.text();
  if (!text) return;
  if (is_number && !parse_number(*text)) {
    value.behaviour = load_formula(given, profile);
    check_sign_bit(node["bits"], value);
  } else {
    given.attempt([&] { value.initial = value.parse(*text); });
  }
}

void add_value(const Node& node, bool has_address, Profile& profile, std::vector<Node>& nodes) {
  if (!node.object(keys_of_value(has_address))) return;
  Register value;
  value.id = static_cast<ValueId>(profile.values.size());
  if (const auto name = node.required("name").text()) {
    value.name = *name;
    const auto [entry, is_new] = profile.names.emplace(*name, value.id);
    if (!is_identifier(*name)) {
      node["name"].complain("a name is a letter or _, then letters, digits and _; other text belongs in \"label\"");
    } else if (!is_new) {
      node["name"].complain(fmt::format("duplicate name \"{}\", first used at {}", *name,
                                        nodes[index_of(entry->second)].value().place()));
    }
  }
  value.codec = {.type = Type::f64, .words = words_of(Type::f64)};
  if (has_address) load_placement(node, profile, value);
  value.unit = node["unit"].text().value_or("");
  value.description = node["description"].text().value_or("");
  value.marked_as_reading = node["reading"].boolean();
  value.group = node["group"].text().value_or("");
  load_range(node, value);
  if (has_address) load_bits(node["bits"], value);
  value.offset = static_cast<std::uint32_t>(profile.image_size);
  profile.image_size += value.codec.size();
  profile.values.push_back(std::move(value));
  nodes.push_back(node);
}

}  // namespace

Formula load_formula(const Node& node, const Profile& profile) {
  Formula formula;
  if (const auto source = node.scalar()) node.attempt([&] { formula = Formula(*source, profile.names, node.hint()); });
  check_bits_exist(node, formula, profile);
  return formula;
}

std::vector<Node> load_values(const Node& root, Profile& profile) {
  std::vector<Node> nodes;
  for (const Node& node : root.required("registers").elements()) add_value(node, true, profile, nodes);
  for (const Node& node : root["variables"].elements()) add_value(node, false, profile, nodes);
  for (Register& value : profile.values) load_initial(nodes[index_of(value.id)], profile, value);
  build_tables(profile, nodes);
  return nodes;
}

}  // namespace metersim
