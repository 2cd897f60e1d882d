#include "sim/fault/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>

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

const std::string* Parameters::find(std::string_view key) {
  known_.push_back(key);
  const std::string* found = nullptr;
  for (const auto& entry : spec_.keys) {
    if (entry.first != key) continue;
    if (found != nullptr) throw InputError(fmt::format("{} is given twice", key));
    found = &entry.second;
  }
  return found;
}

void Parameters::record(std::string_view key, std::string_view json_value) {
  json_ += fmt::format(", \"{}\": {}", key, json_value);
}

std::optional<std::string> Parameters::text(std::string_view key) {
  const std::string* value = find(key);
  if (value == nullptr) return std::nullopt;
  std::string quoted;
  json::Writer(quoted).text(*value);
  record(key, quoted);
  return *value;
}

std::optional<std::int64_t> Parameters::integer(std::string_view key, std::int64_t min, std::int64_t max) {
  const std::string* value = find(key);
  if (value == nullptr) return std::nullopt;
  const auto number = parse_integer(*value);
  if (!number || *number < min || *number > max) {
    refuse(key, fmt::format("a whole number from {} to {} (hex is written 0x1F)", min, max), *value);
  }
  record(key, std::to_string(*number));
  return number;
}

std::optional<double> Parameters::number(std::string_view key, double min, double max) {
  const std::string* value = find(key);
  if (value == nullptr) return std::nullopt;
  const auto number = parse_number(*value);
  if (!number || *number < min || *number > max) {
    refuse(key, fmt::format("a number from {} to {}", format_number(min), format_number(max)), *value);
  }
  record(key, format_number(*number));
  return static_cast<double>(*number);
}

std::optional<Duration> Parameters::duration(std::string_view key) {
  constexpr double one_hour = 3'600'000;
  const auto milliseconds = number(key, 0, one_hour);
  return milliseconds ? std::optional(from_seconds(*milliseconds / 1000)) : std::nullopt;
}

std::optional<Bytes> Parameters::bytes(std::string_view key) {
  constexpr std::size_t most = 4096;
  const auto value = text(key);
  if (!value) return std::nullopt;
  auto bytes = parse_hex(value->starts_with("0x") ? value->substr(2) : *value);
  if (!bytes || bytes->empty() || bytes->size() > most)
    refuse(key, "1 to 4096 bytes in hex, such as 00FF", value->substr(0, 60));
  return bytes;
}

bool Parameters::flag(std::string_view key) {
  const std::string* value = find(key);
  if (value == nullptr) return false;
  const bool on = *value == "true" || *value == "1";
  if (!on && *value != "false" && *value != "0") refuse(key, "true or false", *value);
  record(key, on ? "true" : "false");
  return on;
}

bool Parameters::is_taken(std::string_view key) const { return std::ranges::find(known_, key) != known_.end(); }

void Parameters::finish() const {
  for (const auto& [key, value] : spec_.keys) {
    if (!is_taken(key)) {
      throw InputError(fmt::format("{} has no key \"{}\"{}", spec_.kind, key, suggest(key, known_)));
    }
  }
}

}  // namespace metersim
