#include "sim/profile/load_dlt645.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/load_behaviour.hpp"
#include "sim/profile/load_values.hpp"

namespace metersim {
namespace {

using json::Node;

Bytes load_four_bytes(const Node& node) {
  Bytes bytes = node.hex().value_or(Bytes(4));
  if (bytes.size() != 4) node.complain("expected four bytes in hex");
  bytes.resize(4);
  return bytes;
}

/// "XXX.X" is two bytes with one decimal.
void load_digits(const Node& node, Dlt645Item& item) {
  const auto text = node.text();
  if (!text) return;
  const auto parts = split(*text, '.');
  const std::size_t digits = text->size() - (parts.size() - 1);
  if (parts.size() > 2 || text->find_first_not_of("Xx.") != std::string::npos || digits == 0 || digits % 2 != 0 ||
      digits > 14) {
    node.complain("expected an even number of X, up to 14, with at most one point: \"XXX.X\"");
    return;
  }
  item.size = digits / 2;
  item.decimals = parts.size() == 2 ? static_cast<int>(parts[1].size()) : 0;
}

Dlt645Item load_item(const Node& node, const Profile& profile) {
  Dlt645Item item;
  for (const std::uint8_t byte : load_four_bytes(node.required("id"))) item.identifier = item.identifier << 8 | byte;
  item.value = load_formula(node.required("value"), profile);
  item.name = node["name"].text().value_or(item.value.source());
  const Register* subject = profile.find(trim(item.value.source()));
  if (subject == nullptr) subject = profile.find(item.name);
  if (subject != nullptr) item.subject = subject->id;
  load_digits(node.required("digits"), item);
  item.is_signed = node["signed"].boolean().value_or(false);
  const Access access = node["access"].choice<Access>(access_names).value_or(Access::r);
  item.readable = access != Access::w;
  if (access != Access::r && item.value) item.target = load_reference(node["value"], profile);
  item.rolls_over = std::ranges::any_of(item.value.inputs(), [&](ValueId id) { return profile[id].rolls_over; });
  return item;
}

}  // namespace

std::optional<Dlt645Rules> load_dlt645(const Node& node, const Profile& profile) {
  if (!node.object({"when", "address", "baud", "lines", "preamble", "password", "identifiers", "on_clear"})) {
    return std::nullopt;
  }
  Dlt645Rules rules{.when = load_formula(node["when"], profile),
                    .address = load_reference(node.required("address"), profile).value_or(ValueId{}),
                    .baud = load_reference(node["baud"], profile),
                    .preamble = static_cast<std::size_t>(node["preamble"].integer(0, 16).value_or(0)),
                    .password = load_four_bytes(node["password"]),
                    .on_clear = load_effects(node["on_clear"], profile)};
  for (const Node& line : node["lines"].elements()) {
    if (const auto text = line.text())
      line.attempt([&] { rules.lines.push_back(parse_line_for(framings::dlt645, *text)); });
  }
  if (rules.lines.empty()) rules.lines.push_back({2400, Parity::even, 1});
  for (const Node& element : node["identifiers"].elements()) {
    if (!element.object({"id", "name", "value", "digits", "signed", "access"})) continue;
    Dlt645Item item = load_item(element, profile);
    if (rules.find(item.identifier) != nullptr)
      element.complain(fmt::format("duplicate identifier {:08X}", item.identifier));
    rules.items.push_back(std::move(item));
  }
  return rules;
}

}  // namespace metersim
