#include "sim/bench/bench.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/base/error.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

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

Bench::Bench(const BenchSpec& spec, const SavedState& saved)
    : clock_(spec.clock_speed),
      starting_speed_(spec.clock_speed),
      seed_(spec.seed.value_or(Seed{})),
      starting_faults_(spec.faults) {
  std::vector<std::vector<Placement>> placements;
  std::map<std::string, int> uses;
  for (const BusSpec& bus : spec.buses) {
    for (const Placement& placement : placements.emplace_back(place_all(bus, spec.file, *spec.profiles))) {
      for (unsigned unit = placement.first; unit <= placement.last; ++unit) ++uses[plain_id(placement, unit)];
    }
  }
  for (const BusSpec& bus : spec.buses) {
    std::vector<Meter> meters;
    for (const Placement& placement : placements[buses_.size()]) {
      for (unsigned unit = placement.first; unit <= placement.last; ++unit) {
        const std::string id = plain_id(placement, unit);
        meters.emplace_back(placement.profile, static_cast<UnitId>(unit), uses[id] > 1 ? bus.name + ":" + id : id,
                            derive(seed_, buses_.size() << 8 | unit), spec.framing);
        if (auto settings = saved.settings_for(meters.back()); !settings.empty())
          saved_[meters.back().id()] = std::move(settings);
      }
    }
    Bus& made = *buses_.emplace_back(std::make_unique<Bus>(bus.name, std::move(meters), spec.options, clock_));
    responders_.push_back(std::make_unique<BusResponder>(made, faults_));
    FaultSite& site = fault_sites_.emplace_back(FaultSite{made.name(), made.meters()});
    for (const LinkSpec& link : bus.links) site.links.push_back(link.kind);
    starts_.push_back({Assignments(made, bus.start), Assignments(made, bus.set)});
  }
  power_on();
  check_speed(clock_.speed());
}

const Fault& Bench::add_fault(const FaultSpec& spec) {
  try {
    if (faults_.size() == limits::faults) throw InputError(fmt::format("the limit is {} faults", limits::faults));
    Fault fault(spec, last_fault_id_ + 1, seed_);
    fault.check_reach(fault_sites_);
    fault.review_aim(fault_sites_);
    ++last_fault_id_;
    return faults_.emplace_back(std::move(fault));
  } catch (const InputError& error) {
    refuse({.place = spec.place}, error.what());
  }
}

std::vector<FaultRecord> Bench::fault_records() const {
  std::vector<FaultRecord> records;
  for (const Fault& fault : faults_) records.push_back({fault.text(), fault.fired()});
  return records;
}

bool Bench::remove_fault(std::uint64_t id) {
  return faults_.remove_if([id](const Fault& fault) { return fault.id() == id; }) > 0;
}

void Bench::power_on() {
  faults_.clear();
  last_fault_id_ = 0;
  for (const FaultSpec& fault : starting_faults_) add_fault(fault);
  for (std::size_t i = 0; i < buses_.size(); ++i) {
    Bus& bus = *buses_[i];
    starts_[i].start.apply(bus, Assignment::start);
    for (Meter& meter : bus.meters()) {
      if (const auto found = saved_.find(meter.id()); found != saved_.end())
        meter.apply(found->second, Assignment::kept);
    }
    starts_[i].held.apply(bus, Assignment::hold);
    for (Meter& meter : bus.meters()) meter.power_on();
    bus.reindex();
  }
  limit_steps();
}

void Bench::add_observer(Observer& observer) const {
  for (const auto& responder : responders_) responder->add_observer(observer);
}

void Bench::remove_observers() const {
  for (const auto& responder : responders_) responder->remove_observers();
}

void Bench::catch_up(Instant now) {
  // These go first, as they may hold the clock back.
  for (Meter* meter : stepping_meters()) catch_up(*meter, now);
  for (const auto& bus : buses_) {
    for (Meter& meter : bus->meters()) catch_up(meter, now);
  }
}

std::vector<Meter*> Bench::stepping_meters() const {
  std::vector<Meter*> meters;
  for (const auto& bus : buses_) {
    for (Meter& meter : bus->meters()) {
      if (meter.values().lives_in_steps()) meters.push_back(&meter);
    }
  }
  return meters;
}

void Bench::limit_steps() {
  constexpr std::uint64_t fewest_steps = 4;
  std::uint64_t work = 0;
  for (const Meter* meter : stepping_meters()) work += meter->values().step_work();
  clock_.set_step_limit(work == 0 ? UINT64_MAX : std::max(fewest_steps, limits::work_at_once / work));
}

std::optional<Duration> Bench::longest_neglect() const {
  if (clock_.speed() == 0 || clock_.step_limit() == UINT64_MAX) return std::nullopt;
  // Far less than the limit, so that a request rarely waits and a stall of the machine does not hold the clock back.
  const double ticks = static_cast<double>(clock_.step_limit()) / 32;
  constexpr double shortest = 0.01;
  constexpr double longest = 60;
  return from_seconds(std::clamp(ticks * to_seconds(Values::tick) / clock_.speed(), shortest, longest));
}

std::size_t Bench::varying_meters() const {
  std::size_t count = 0;
  for (const auto& bus : buses_) {
    for (const Meter& meter : bus->meters()) count += meter.values().is_varying() ? 1 : 0;
  }
  return count;
}

void Bench::check_speed(double speed) const {
  const std::size_t varying = varying_meters();
  if (speed * static_cast<double>(varying) <= limits::varying_seconds_each_second) return;
  throw InputError(fmt::format("with formulas of time in {}, the clock can run at up to {}", counted(varying, "meter"),
                               clock_speed_text(limits::varying_seconds_each_second / static_cast<double>(varying))));
}

void Bench::advance_clock(double seconds, Instant now) {
  const std::size_t varying = varying_meters();
  const double most =
      varying == 0 ? limits::seconds_in_one_jump : limits::varying_seconds_in_one_jump / static_cast<double>(varying);
  if (!(seconds >= 0 && seconds <= most)) {
    throw InputError(fmt::format("the clock advances by 0 to {} s at a time{}", format_number(std::floor(most)),
                                 varying == 0 ? "" : ", with formulas of time in " + counted(varying, "meter")));
  }
  Clock after = clock_;
  after.advance(from_seconds(seconds));
  jump_in_steps(stepping_meters(), clock_.at(now), after.at(now), is_interrupted_);
  clock_ = after;
  catch_up(now);
}

void Bench::set_clock_speed(double speed, Instant now) {
  check_speed(speed);
  clock_.set_speed(speed, now);
}

void Bench::set(Bus& bus, std::span<const UserText> assignments, Instant now) {
  for (Meter& meter : bus.meters()) catch_up(meter, now);
  const std::vector<Meter> before(bus.meters().begin(), bus.meters().end());
  Assignments(bus, assignments).apply(bus, Assignment::hold);
  try {
    check_speed(clock_.speed());
  } catch (const InputError&) {
    std::ranges::copy(before, bus.meters().begin());
    bus.reindex();
    throw;
  }
  limit_steps();
}

void Bench::reboot(const Bus& bus, const Meter& meter, Instant now) {
  for (const auto& responder : responders_) {
    if (&responder->bus() == &bus) responder->reboot(meter, now, Duration::zero());
  }
}

void Bench::reset(Instant now) {
  clock_ = Clock(starting_speed_);
  clock_.restart(now);
  for (const auto& bus : buses_) {
    for (Meter& meter : bus->meters()) meter.reset();
  }
  for (const auto& responder : responders_) responder->reset();
  power_on();
}

}  // namespace metersim
