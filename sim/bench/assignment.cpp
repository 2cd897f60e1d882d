#include "sim/bench/assignment.hpp"

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/lookup.hpp"

namespace metersim {

void refuse(const UserText& given, std::string_view cause) {
  throw InputError(given.place.empty() ? std::string(cause) : fmt::format("{}: {}", given.place, cause));
}

AssignmentText::AssignmentText(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals != std::string_view::npos) value = text.substr(equals + 1);
  const std::string_view target = trim(text.substr(0, equals));
  const std::size_t colon = target.rfind(':');
  name = target.substr(colon + 1);
  if (colon != std::string_view::npos) unit = target.substr(0, colon);
}

bool is_called(const Meter& meter, std::string_view word) {
  return word.empty() || parse_integer(word) == byte_of(meter.unit()) || word == meter.id() ||
         word == meter.profile().name;
}

void AssignmentText::refuse_unknown(const Names& known) const {
  if (known.empty() && !unit.empty()) throw InputError(fmt::format("no meter has unit id {}", unit));
  refuse_unknown_value(name, known);
}

Assignments::Assignments(const Bus& bus, std::span<const UserText> texts) {
  for (const UserText& given : texts) {
    try {
      add(bus, given);
    } catch (const InputError& error) {
      refuse(given, error.what());
    }
  }
}

void Assignments::add(const Bus& bus, const UserText& given) {
  const AssignmentText parts(given.text);
  if (!parts.value && !given.releases) throw InputError(fmt::format("\"{}\" is not [UNIT:]NAME=VALUE", given.text));
  std::map<const Profile*, Setting> parsed;  // A formula is compiled once for all meters of a profile.
  Names known;
  for (const Meter& meter : bus.meters()) {
    if (!parts.reaches(meter)) continue;
    const Profile& profile = meter.profile();
    const Register* value = find_by_name_or_address(profile, parts.name);
    if (value == nullptr) {
      if (parsed.empty()) known.insert(profile.names.begin(), profile.names.end());
      continue;
    }
    const auto [entry, is_new] = parsed.try_emplace(&profile, Setting{value});
    if (is_new && parts.value) entry->second = parse_setting(profile, value->name, *parts.value);
    Change& change = changes_[static_cast<std::size_t>(&meter - bus.meters().data())];
    change.settings.push_back(entry->second);
    if (entry->second.formula) change.place = given.place;
  }
  if (parsed.empty()) parts.refuse_unknown(known);
}

void Assignments::apply(Bus& bus, Assignment how) const {
  std::vector<Meter> changed;
  for (const auto& [index, change] : changes_) {
    try {
      changed.emplace_back(bus.meters()[index]).apply(change.settings, how);
    } catch (const InputError& error) {
      refuse({.place = change.place}, error.what());
    }
  }
  auto next = changed.begin();
  for (const auto& entry : changes_) bus.meters()[entry.first] = std::move(*next++);
  bus.reindex();
}

}  // namespace metersim
