#include "sim/bus/bench.hpp"

#include <fmt/core.h>

#include <utility>

#include "sim/base/error.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// Meters of one profile on a run of unit ids.
struct Placement {
  ProfilePtr profile;
  unsigned first = 0;
  unsigned last = 0;
};

using ProfileCache = std::map<std::string, ProfilePtr>;

[[noreturn]] void refuse(const Given& given, std::string_view cause) {
  throw InputError(given.place.empty() ? std::string(cause) : fmt::format("{}: {}", given.place, cause));
}

Placement place(const std::string& meter, const std::string& base, ProfileCache& profiles) {
  std::size_t at = meter.rfind('@');
  if (at != std::string::npos && (meter.find('/', at) != std::string::npos || meter.ends_with(".json"))) {
    at = std::string::npos;  // Part of the path.
  }
  const std::string name = meter.substr(0, at);
  ProfilePtr& profile = profiles[name];
  if (!profile) profile = load_profile(name, base);
  if (at == std::string::npos) return {profile, byte_of(profile->unit), byte_of(profile->unit)};
  const auto units = split(std::string_view(meter).substr(at + 1), '-');
  const std::int64_t first = parse_integer(units.front()).value_or(0);
  const std::int64_t last = parse_integer(units.back()).value_or(0);
  if (units.size() > 2 || first < 1 || last < first || last > UINT8_MAX) {
    throw InputError(fmt::format("\"{}\": after @ comes a unit id from 1 to 255, or a range such as 1-32", meter));
  }
  return {profile, static_cast<unsigned>(first), static_cast<unsigned>(last)};
}

std::vector<Placement> place_all(const BusSpec& bus, const std::string& base, ProfileCache& profiles) {
  std::vector<Placement> placements;
  std::array<const Given*, 256> taken{};
  for (const Given& given : bus.meters) {
    try {
      placements.push_back(place(given.text, base, profiles));
    } catch (const InputError& error) {
      refuse(given, error.what());
    }
    for (unsigned unit = placements.back().first; unit <= placements.back().last; ++unit) {
      if (const Given* other = std::exchange(taken.at(unit), &given)) {
        refuse(given, fmt::format("unit id {} is given twice, to {} and to {}; give each meter its own with @UNIT",
                                  unit, other->text, given.text));
      }
    }
  }
  return placements;
}

std::string plain_id(const Placement& placement, unsigned unit) {
  return fmt::format("{}@{}", placement.profile->name, unit);
}

}  // namespace

Bench::Bench(const BenchSpec& spec) {
  ProfileCache profiles;
  std::vector<std::vector<Placement>> placements;
  std::map<std::string, int> uses;
  for (const BusSpec& bus : spec.buses) {
    for (const Placement& placement : placements.emplace_back(place_all(bus, spec.file, profiles))) {
      for (unsigned unit = placement.first; unit <= placement.last; ++unit) ++uses[plain_id(placement, unit)];
    }
  }
  for (const BusSpec& bus : spec.buses) {
    std::vector<Meter> meters;
    for (const Placement& placement : placements[buses_.size()]) {
      for (unsigned unit = placement.first; unit <= placement.last; ++unit) {
        const std::string id = plain_id(placement, unit);
        meters.emplace_back(placement.profile, static_cast<UnitId>(unit), uses[id] > 1 ? bus.name + ":" + id : id);
      }
    }
    buses_.push_back(std::make_unique<Bus>(bus.name, std::move(meters), spec.options));
    for (const Given& given : bus.set) {
      try {
        assign(*buses_.back(), given.text);
      } catch (const InputError& error) {
        refuse(given, error.what());
      }
    }
  }
}

void Bench::add_observer(Observer& observer) const {
  for (const auto& bus : buses_) bus->add_observer(observer);
}

void assign(Bus& bus, std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) throw InputError(fmt::format("\"{}\" is not [UNIT:]NAME=VALUE", assignment));
  const auto target = split(trim(assignment.substr(0, equals)), ':');
  const std::string_view name = target.back();
  std::vector<std::pair<Meter*, Setting>> changes;
  Names known;
  for (Meter& meter : bus.meters()) {
    if (target.size() > 1 && parse_integer(target[0]) != byte_of(meter.unit()) && target[0] != meter.id()) continue;
    if (meter.profile().find(name) != nullptr) {
      changes.emplace_back(&meter, parse_setting(meter.profile(), name, assignment.substr(equals + 1)));
    } else if (changes.empty()) {
      known.insert(meter.profile().names.begin(), meter.profile().names.end());
    }
  }
  if (changes.empty() && known.empty()) throw InputError(fmt::format("no meter has unit id {}", target[0]));
  if (changes.empty()) look_up(known, name);
  for (const auto& [meter, setting] : changes) {
    meter->store(*setting.value, setting.contents);
    meter->settle();
  }
}

}  // namespace metersim
