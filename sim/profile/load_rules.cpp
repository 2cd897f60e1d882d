#include "sim/profile/load_rules.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using json::Kind;
using json::Node;

std::optional<std::uint16_t> word_from(const Node& node, std::uint16_t min, std::uint16_t max) {
  const auto number = node.integer(min, max);
  return number ? std::optional(static_cast<std::uint16_t>(*number)) : std::nullopt;
}

void load_limits(const Node& root, Profile& profile) {
  const auto lower_limit = [&](std::string_view key, std::uint16_t& limit) {
    limit = word_from(root[key], 1, limit).value_or(limit);
  };
  lower_limit("max_read_registers", profile.max_read_registers);
  lower_limit("max_write_registers", profile.max_write_registers);
  lower_limit("max_read_bits", profile.max_read_bits);
  lower_limit("max_write_bits", profile.max_write_bits);
  profile.max_write_values = word_from(root["max_write_values"], 1, max_write_bits);
}

Outcome default_outcome(Rule rule) {
  switch (rule) {
    case Rule::unknown_function:
    case Rule::locked_write: return {.code = ExceptionCode::illegal_function};
    case Rule::read_quantity:
    case Rule::write_quantity:
    case Rule::constraint:
    case Rule::out_of_range: return {.code = ExceptionCode::illegal_value};
    case Rule::half_read: return {.kind = Outcome::Kind::allow};
    default: return {.code = ExceptionCode::illegal_address};
  }
}

Outcome load_outcome(const Node& node, Rule rule) {
  if (!node) return default_outcome(rule);
  const std::string word = lower(node.value().text);
  if (!node.is(Kind::text) || word.starts_with("0x")) {
    return {.code = static_cast<ExceptionCode>(node.integer(1, 255).value_or(1))};
  }
  const bool may_allow = rule == Rule::half_read || rule == Rule::half_write;
  const bool may_zero = rule == Rule::unmapped_read || rule == Rule::write_only_read;
  if (word == "allow" && may_allow) return {.kind = Outcome::Kind::allow};
  if (word == "zeros" && may_zero) return {.kind = Outcome::Kind::zeros};
  if (word != "silence") {
    node.complain(fmt::format("\"{}\" is not an outcome of this rule; expected an exception code{}{} or \"silence\"",
                              node.value().text, may_allow ? ", \"allow\"" : "", may_zero ? ", \"zeros\"" : ""));
  }
  return {.kind = Outcome::Kind::silence};
}

void load_outcomes(const Node& node, Profile& profile) {
  static_cast<void>(node.object({rule_names.begin(), rule_names.end()}));
  for (std::size_t i = 0; i < rule_names.size(); ++i) {
    profile.rules.at(i) = load_outcome(node[rule_names.at(i)], static_cast<Rule>(i));
  }
}

void load_holes(const Node& list, Profile& profile) {
  for (const Node& node : list.elements()) {
    if (!node.object({"from", "to", "table", "value"})) continue;
    const Table table = node["table"].choice<Table>(table_names).value_or(Table::holding);
    const auto from = word_from(node.required("from"), 0, UINT16_MAX);
    const auto to = word_from(node.required("to"), from.value_or(0), UINT16_MAX);
    const auto word = word_from(node["value"], 0, holds_bits(table) ? 1 : UINT16_MAX);
    if (from && to) profile.holes.push_back({table, *from, *to, word.value_or(0)});
  }
}

void load_alignment(const Node& root, Profile& profile) {
  constexpr std::uint16_t widest = 8;
  profile.alignment = word_from(root["alignment"], 1, widest).value_or(1);
  if (profile.alignment > 1 && profile.parameter_addressing)
    root["alignment"].complain("alignment counts registers, and with this \"addressing\" an address counts values");
  const Node constant = root["single_register_reply"];
  profile.single_register_reply = word_from(constant, 0, UINT16_MAX);
  const bool refuses_single_registers = profile.alignment > 1 || profile.outcome(Rule::half_read).refuses();
  if (profile.single_register_reply && !refuses_single_registers)
    constant.complain("it would never be sent: it needs \"alignment\", or a rule \"half_read\" that refuses");
}

}  // namespace

void load_rules(const Node& root, Profile& profile) {
  load_limits(root, profile);
  load_outcomes(root["rules"], profile);
  load_holes(root["holes"], profile);
  load_alignment(root, profile);
}

}  // namespace metersim
