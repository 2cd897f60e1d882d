#include "sim/bench/placement.hpp"

#include <utility>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/assignment.hpp"

namespace metersim {
namespace {

/// Meters of one profile on a run of unit ids.
struct Placement {
  ProfilePtr profile;
  unsigned first = 0;
  unsigned last = 0;
};

Placement place(const std::string& meter, const std::string& base, ProfileCache& profiles) {
  std::size_t at = meter.rfind('@');
  if (at != std::string::npos && (meter.find('/', at) != std::string::npos || meter.ends_with(".json"))) {
    at = std::string::npos;  // Part of the path.
  }
  const ProfilePtr& profile = profiles.load(meter.substr(0, at), base);
  if (at == std::string::npos) return {profile, byte_of(profile->unit), byte_of(profile->unit)};
  const auto units = split(std::string_view(meter).substr(at + 1), '-');
  const std::int64_t first = parse_integer(units.front()).value_or(0);
  const std::int64_t last = parse_integer(units.back()).value_or(0);
  if (units.size() > 2 || first < 1 || last < first || last > UINT8_MAX) {
    throw InputError(fmt::format("\"{}\": after @ comes a unit id from 1 to 255, or a range such as 1-32", meter));
  }
  for (const std::int64_t unit : {first, last}) {
    const auto& setting = profile->port.unit_id;
    if (setting && !(*profile)[*setting].accepts(static_cast<long double>(unit))) {
      throw InputError(
          fmt::format("\"{}\": {} takes unit ids {}", meter, profile->name, (*profile)[*setting].accepted()));
    }
  }
  return {profile, static_cast<unsigned>(first), static_cast<unsigned>(last)};
}

std::vector<Placement> place_all(const BusSpec& bus, const std::string& base, ProfileCache& profiles) {
  std::vector<Placement> placements;
  std::array<const UserText*, 256> taken{};
  for (const UserText& given : bus.meters) {
    try {
      placements.push_back(place(given.text, base, profiles));
    } catch (const InputError& error) {
      refuse(given, error.what());
    }
    for (unsigned unit = placements.back().first; unit <= placements.back().last; ++unit) {
      if (const UserText* other = std::exchange(taken.at(unit), &given)) {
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

std::vector<std::vector<Meter>> make_meters(const BenchSpec& spec, ProfileCache& profiles) {
  std::vector<std::vector<Placement>> placements;
  std::map<std::string, int> uses;
  for (const BusSpec& bus : spec.buses) {
    for (const Placement& placement : placements.emplace_back(place_all(bus, spec.file, profiles))) {
      for (unsigned unit = placement.first; unit <= placement.last; ++unit) ++uses[plain_id(placement, unit)];
    }
  }
  std::vector<std::vector<Meter>> meters(spec.buses.size());
  for (std::size_t bus = 0; bus < spec.buses.size(); ++bus) {
    for (const Placement& placement : placements[bus]) {
      for (unsigned unit = placement.first; unit <= placement.last; ++unit) {
        const std::string id = plain_id(placement, unit);
        meters[bus].emplace_back(placement.profile, static_cast<UnitId>(unit),
                                 uses[id] > 1 ? spec.buses[bus].name + ":" + id : id,
                                 derive(spec.seed.value_or(Seed{}), bus << 8 | unit), spec.framing);
      }
    }
  }
  return meters;
}

}  // namespace metersim
