#include "sim/bench/bench.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/placement.hpp"

namespace metersim {

Bench::Bench(const BenchSpec& spec, SavedState saved)
    : spec_(spec), saved_(std::move(saved)), clock_(spec.clock_speed), player_(*this, parse_scenario(spec.scenario)) {
  std::vector<std::vector<Meter>> meters = make_meters(spec, *spec.profiles);
  for (const BusSpec& bus : spec.buses) {
    BusOptions options = spec.options;
    if (bus.line) options.given_line = bus.line->settings;
    Timekeeper& timekeeper = *this;
    Bus& made =
        *buses_.emplace_back(std::make_unique<Bus>(bus.name, std::move(meters[buses_.size()]), options, timekeeper));
    responders_.push_back(std::make_unique<BusResponder>(made, faults_));
    FaultSite& site = fault_sites_.emplace_back(FaultSite{made.name(), made.meters(), {}, spec.plays_trace});
    for (const LinkSpec& link : bus.links) site.links.push_back(link.kind);
  }
  warnings_ = power_on();
  check_speed(clock_.speed());
  if (player_.steps().empty()) return;
  std::ranges::move(player_.rehearse(), std::back_inserter(warnings_));
  reset(Instant{});
}

const Fault& Bench::add_fault(const FaultSpec& spec) {
  const Fault& fault = add_fault(spec, last_fault_id_ + 1);
  ++last_fault_id_;
  return fault;
}

const Fault& Bench::add_fault(const FaultSpec& spec, std::uint64_t id) {
  try {
    if (faults_.size() == limits::faults) throw InputError(fmt::format("the limit is {} faults", limits::faults));
    Fault fault(spec, id, seed());
    fault.check_reach(fault_sites_);
    fault.review_aim(fault_sites_);
    return faults_.emplace_back(std::move(fault));
  } catch (const InputError& error) {
    refuse({.place = spec.place}, error.what());
  }
}

std::vector<FaultRecord> Bench::fault_records() const {
  auto all = fired_by_removed_;
  for (const Fault& fault : faults_) all[{fault.id(), fault.text()}] += fault.fired();
  std::vector<FaultRecord> records;
  records.reserve(all.size());
  for (const auto& [fault, fired] : all) records.push_back({fault.second, fired});
  return records;
}

bool Bench::remove_fault(std::uint64_t id) {
  const auto fault = std::ranges::find(faults_, id, &Fault::id);
  if (fault == faults_.end()) return false;
  const bool has_room = fired_by_removed_.size() < limits::faults + player_.steps().size();
  const std::pair key(id, fault->text());
  if (has_room || fired_by_removed_.contains(key)) fired_by_removed_[key] += fault->fired();
  faults_.erase(fault);
  return true;
}

void Bench::clear_faults() {
  while (!faults_.empty()) remove_fault(faults_.front().id());
}

std::vector<std::string> Bench::power_on() {
  std::vector<std::string> warnings;
  for (std::size_t i = 0; i < buses_.size(); ++i)
    std::ranges::copy(give_starting_values(*buses_[i], spec_.buses[i], saved_, misfit_), std::back_inserter(warnings));
  clear_faults();
  last_fault_id_ = 0;
  for (const FaultSpec& spec : spec_.faults) {
    attempt(misfit_, [&] {
      const Fault& fault = add_fault(spec, ++last_fault_id_);
      if (!fault.warning().empty()) warnings.push_back(fmt::format("{}: {}", spec.place, fault.warning()));
    });
  }
  player_.rewind(last_fault_id_ + 1);
  last_fault_id_ += player_.fault_count();
  limit_steps();
  return warnings;
}

void Bench::add_observer(Observer& observer) const {
  for (const auto& responder : responders_) responder->add_observer(observer);
}

void Bench::remove_observers() {
  listeners_.clear();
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
  throw InputError(fmt::format("with time-dependent formulas in {}, the clock can run at up to {}",
                               counted(varying, "meter"),
                               clock_speed_text(limits::varying_seconds_each_second / static_cast<double>(varying))));
}

void Bench::check_jump(double seconds) const {
  const std::size_t varying = varying_meters();
  const double most =
      varying == 0 ? limits::seconds_in_one_jump : limits::varying_seconds_in_one_jump / static_cast<double>(varying);
  if (seconds >= 0 && seconds <= most) return;
  throw InputError(fmt::format("the clock advances by 0 to {} s at a time{}", format_number(std::floor(most)),
                               varying == 0 ? "" : ", with time-dependent formulas in " + counted(varying, "meter")));
}

void Bench::advance_clock(double seconds, Instant now) {
  check_jump(seconds);
  player_.jump(from_seconds(seconds), now);
}

void Bench::jump_clock(Duration length, Instant now) {
  check_jump(to_seconds(length));  // A step on the way may have added a formula of time.
  const MeterTime from = clock_.at(now);
  jump_in_steps(stepping_meters(), from, from + length, is_interrupted_);
  clock_.set(from + length, now);
  catch_up(now);
}

void Bench::set_clock_speed(double speed, Instant now) {
  check_speed(speed);
  clock_.set_speed(speed, now);
}

std::vector<Meter> Bench::hold(Bus& bus, std::span<const UserText> assignments, Instant now) {
  for (Meter& meter : bus.meters()) catch_up(meter, now);
  std::vector<Meter> before(bus.meters().begin(), bus.meters().end());
  Assignments(bus, assignments).apply(bus, Assignment::hold);
  try {
    check_speed(clock_.speed());
  } catch (const InputError&) {
    exchange_meters(bus, before);
    throw;
  }
  return before;
}

void Bench::set(Bus& bus, std::span<const UserText> assignments, Instant now) {
  follow_lines(bus, hold(bus, assignments, now));
  limit_steps();
}

std::vector<Meter> Bench::preview(Bus& bus, std::span<const UserText> assignments, Instant now) {
  std::vector<Meter> meters = hold(bus, assignments, now);
  exchange_meters(bus, meters);
  return meters;
}

void Bench::exchange_meters(Bus& bus, std::vector<Meter>& others) {
  std::ranges::swap_ranges(bus.meters(), others);
  bus.reindex();
}

BusResponder& Bench::responder_of(const Bus& bus) const {
  return **std::ranges::find(responders_, &bus, [](const auto& responder) { return &responder->bus(); });
}

void Bench::follow_lines(const Bus& bus, std::span<const Meter> before) const {
  const auto changed = std::ranges::mismatch(bus.meters(), before, {}, &Meter::line, &Meter::line).in1;
  if (changed != bus.meters().end()) responder_of(bus).follow_line(changed->line());
}

void Bench::reboot(const Bus& bus, const Meter& meter, Instant now) const {
  responder_of(bus).reboot(meter, now, Duration::zero());
}

void Bench::reset(Instant now) {
  start_again(now);
  for (BenchListener* listener : listeners_) listener->after_reset();
}

void Bench::start_again(Instant now) {
  clock_ = Clock(spec_.clock_speed);
  clock_.set(MeterTime{}, now);
  std::vector<std::vector<Meter>> before;
  for (const auto& bus : buses_) {
    before.emplace_back(bus->meters().begin(), bus->meters().end());
    for (Meter& meter : bus->meters()) meter.reset();
  }
  for (const auto& responder : responders_) responder->reset();
  power_on();
  for (std::size_t i = 0; i < buses_.size(); ++i) follow_lines(*buses_[i], before[i]);
}

}  // namespace metersim
