#include "sim/fault/parameters.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

[[noreturn]] void refuse(std::string_view key, std::string_view wanted, std::string_view found) {
  throw InputError(fmt::format("{} takes {}, not \"{}\"", key, wanted, found));
}

}  // namespace

FaultSpec parse_fault(std::string_view text) {
  const std::size_t colon = text.find(':');
  FaultSpec spec{.kind = std::string(trim(text.substr(0, colon)))};
  if (colon == std::string_view::npos) return spec;
  for (const std::string_view part : split(text.substr(colon + 1), ',')) {
    if (trim(part).empty()) continue;
    const std::size_t equals = part.find('=');
    spec.keys.emplace_back(trim(part.substr(0, equals)),
                           equals == std::string_view::npos ? "true" : trim(part.substr(equals + 1)));
  }
  return spec;
}

FaultSpec load_fault(const json::Node& node) {
  FaultSpec spec;
  if (node.is(json::Kind::text)) {
    spec = parse_fault(node.value().text);
  } else {
    spec.kind = node.required("kind").text().value_or("");
    for (const json::Node& member : node.members()) {
      if (member.key() != "kind") spec.keys.emplace_back(member.key(), member.scalar().value_or(""));
    }
  }
  spec.place = node.place();
  return spec;
}

std::string to_text(const FaultSpec& spec) {
  std::string text = spec.kind;
  for (const auto& [key, value] : spec.keys) text += fmt::format("{}{}={}", text == spec.kind ? ':' : ',', key, value);
  return text;
}

std::string_view name_of(KeyGroup group) {
  switch (group) {
    case KeyGroup::aim: return "aim";
    case KeyGroup::timing: return "timing";
    case KeyGroup::own: break;
  }
  return "own";
}

const std::string* Parameters::find(FaultKey key) {
  fields_.push_back({.key = key, .group = group_});
  const std::string* found = nullptr;
  for (const auto& entry : spec_.keys) {
    if (entry.first != key.name) continue;
    if (found != nullptr) throw InputError(fmt::format("{} is given twice", key.name));
    found = &entry.second;
  }
  return found;
}

void Parameters::record(std::string_view key, std::string_view json_value) {
  json_ += fmt::format(", \"{}\": {}", key, json_value);
}

std::optional<std::string> Parameters::text(FaultKey key, std::vector<std::string> choices) {
  const std::string* value = find(key);
  fields_.back().choices = std::move(choices);
  if (value == nullptr) return std::nullopt;
  std::string quoted;
  json::Writer(quoted).text(*value);
  record(key.name, quoted);
  return *value;
}

std::string Parameters::choice(FaultKey key, const std::vector<std::string>& choices) {
  std::string value = text(key, choices).value_or(choices.front());
  fields_.back().default_text = choices.front();
  if (std::ranges::find(choices, value) == choices.end()) refuse(key.name, join(choices, " or "), value);
  return value;
}

std::optional<std::int64_t> Parameters::integer(FaultKey key, std::int64_t min, std::int64_t max) {
  const std::string* value = find(key);
  if (value == nullptr) return std::nullopt;
  const auto number = parse_integer(*value);
  if (!number || *number < min || *number > max) {
    refuse(key.name, fmt::format("a whole number from {} to {} (hex is written 0x1F)", min, max), *value);
  }
  record(key.name, std::to_string(*number));
  return number;
}

std::int64_t Parameters::integer(FaultKey key, std::int64_t min, std::int64_t max, std::int64_t otherwise) {
  const auto value = integer(key, min, max);
  fields_.back().default_text = std::to_string(otherwise);
  return value.value_or(otherwise);
}

double Parameters::number(FaultKey key, double min, double max, double otherwise) {
  const std::string* value = find(key);
  fields_.back().default_text = format_number(otherwise);
  if (value == nullptr) return otherwise;
  const auto number = parse_number(*value);
  if (!number || *number < min || *number > max) {
    refuse(key.name, fmt::format("a number from {} to {}", format_number(min), format_number(max)), *value);
  }
  record(key.name, format_number(*number));
  return static_cast<double>(*number);
}

Duration Parameters::duration(FaultKey key, double otherwise) {
  constexpr double one_hour = 3'600'000;
  return from_seconds(number(key, 0, one_hour, otherwise) / 1000);
}

Bytes Parameters::bytes(FaultKey key, const Bytes& otherwise) {
  constexpr std::size_t most = 4096;
  const auto value = text(key);
  if (!otherwise.empty()) fields_.back().default_text = to_hex(otherwise);
  if (!value) return otherwise;
  const auto bytes = parse_hex(value->starts_with("0x") ? value->substr(2) : *value);
  if (!bytes || bytes->empty() || bytes->size() > most)
    refuse(key.name, "1 to 4096 bytes in hex, such as 00FF", value->substr(0, 60));
  return *bytes;
}

bool Parameters::flag(FaultKey key) {
  const std::string* value = find(key);
  fields_.back().default_text = "false";
  fields_.back().choices = {"false", "true"};
  if (value == nullptr) return false;
  const bool on = *value == "true" || *value == "1";
  if (!on && *value != "false" && *value != "0") refuse(key.name, "true or false", *value);
  record(key.name, on ? "true" : "false");
  return on;
}

bool Parameters::is_given(std::string_view key) const {
  return std::ranges::any_of(spec_.keys, [key](const auto& entry) { return entry.first == key; });
}

bool Parameters::is_taken(std::string_view key) const {
  return std::ranges::any_of(fields_, [key](const FaultField& field) { return field.key.name == key; });
}

void Parameters::finish() const {
  for (const auto& [key, value] : spec_.keys) {
    if (is_taken(key)) continue;
    std::vector<std::string_view> known;
    known.reserve(fields_.size());
    for (const FaultField& field : fields_) known.push_back(field.key.name);
    throw InputError(fmt::format("{} has no key \"{}\"{}", spec_.kind, key, suggest(key, known)));
  }
}

}  // namespace metersim
