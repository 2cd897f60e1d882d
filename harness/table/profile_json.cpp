#include "harness/table/profile_json.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"

namespace metersim::table {
namespace {

void write_functions(json::Writer& json, Field field, const FunctionSet& codes) {
  if (codes.all()) return;
  json.key(name_of(field)).array();
  for (std::size_t code = 1; code < codes.size(); ++code) {
    if (codes[code]) json.text(fmt::format("0x{:02X}", code));
  }
  json.end();
}

void write_register(json::Writer& json, const Entry& entry, ByteOrder profile_order) {
  const Register& value = entry.value;
  const Codec& codec = value.codec;
  const auto text_if_any = [&](std::string_view key, const std::string& text) {
    if (!text.empty()) json.key(key).text(text);
  };
  json.object().key("name").text(value.name).key("address").text(hex_address(value.address));
  if (entry.table() != Table::holding) json.key("table").text(name_of(entry.table()));
  json.key("type").text(name_of(codec.type));
  if (codec.is_text()) json.key("length").integer(codec.words);
  if (codec.order != (is_wide_number(codec) ? profile_order : ByteOrder::abcd))
    json.key("order").text(name_of(codec.order));
  if (codec.scale != 1) json.key("scale").raw(exact_text(codec.scale));
  text_if_any("unit", value.unit);
  if (value.writable) json.key("access").text(value.access());
  if (value.exact_read) json.key("exact_read").raw("true");
  write_functions(json, Field::read_functions, value.read_functions);
  write_functions(json, Field::write_functions, value.write_functions);
  if (value.min) json.key("min").raw(exact_text(*value.min));
  if (value.max) json.key("max").raw(exact_text(*value.max));
  if (!value.choices.empty()) {
    json.key("enum").object();
    for (const Choice& choice : value.choices) json.key(choice.code_text()).text(choice.name);
    json.end();
  }
  if (!value.bits.empty()) {
    json.key("bits").object();
    for (const NamedBit& bit : value.bits) json.key(std::to_string(bit.number)).text(bit.name);
    json.end();
  }
  if (!entry.start.empty() && codec.is_indivisible() && entry.formula.empty()) {
    json.key("value").raw(entry.start);
  } else {
    text_if_any("value", entry.formula.empty() ? entry.start : entry.formula);
  }
  text_if_any("description", value.description);
  text_if_any("label", value.label);
  json.end();
}

ByteOrder commonest_order(const Entries& entries, const ImportOptions& options) {
  std::array<std::size_t, order_names.size()> counts{};
  for (const Entry& entry : entries) {
    if (is_wide_number(entry.value.codec)) ++counts.at(static_cast<std::size_t>(entry.value.codec.order));
  }
  return options.order.value_or(static_cast<ByteOrder>(std::ranges::max_element(counts) - counts.begin()));
}

}  // namespace

std::string profile_json(const Entries& entries, const Context& context) {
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
      json.key("table").text(name_of(entry.table())).end();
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

}  // namespace metersim::table
