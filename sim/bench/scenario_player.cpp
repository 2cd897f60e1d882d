#include "sim/bench/scenario_player.hpp"

#include <algorithm>
#include <utility>

#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/bench.hpp"
#include "sim/profile/lookup.hpp"

namespace metersim {
namespace {

/// As Assignments takes it. The step's meter stands in for a missing UNIT.
UserText assignment_of(const change::Set& set, const std::string& word) {
  const AssignmentText parts(word);
  const std::string_view unit = parts.unit.empty() ? set.meter : parts.unit;
  const std::string target = fmt::format("{}:{}", unit, parts.name);
  if (parts.value->empty()) return {target, "", true};
  return {fmt::format("{}={}", target, *parts.value), ""};
}

/// The buses with a meter that the assignment is for. Throws an InputError if there is none.
std::vector<Bus*> buses_reached(const Bench& bench, const AssignmentText& parts) {
  std::vector<Bus*> buses;
  Names known;
  for (const auto& bus : bench.buses()) {
    for (const Meter& meter : bus->meters()) {
      if (!parts.reaches(meter)) continue;
      if (find_by_name_or_address(meter.profile(), parts.name) != nullptr) {
        buses.push_back(bus.get());
        break;
      }
      known.insert(meter.profile().names.begin(), meter.profile().names.end());
    }
  }
  if (buses.empty()) parts.refuse_unknown(known);
  return buses;
}

/// The meters that a word stands for, with their buses; all of them for an empty word. Throws an InputError.
std::vector<std::pair<const Bus*, const Meter*>> meters_called(const Bench& bench, const std::string& word) {
  std::vector<std::pair<const Bus*, const Meter*>> found;
  std::vector<std::string_view> ids;
  for (const auto& bus : bench.buses()) {
    for (const Meter& meter : bus->meters()) {
      if (is_called(meter, word)) found.emplace_back(bus.get(), &meter);
      ids.emplace_back(meter.id());
    }
  }
  if (ids.empty()) throw InputError("this step needs a METER; a trace has no values and cannot reboot");
  if (found.empty()) throw InputError(fmt::format("there is no meter \"{}\"{}", word, suggest(word, ids)));
  return found;
}

}  // namespace

ScenarioPlayer::ScenarioPlayer(Bench& bench, std::vector<ScenarioStep> steps)
    : bench_(bench), steps_(std::move(steps)) {}

std::uint64_t ScenarioPlayer::fault_count() const {
  const auto adds_fault = [](const ScenarioStep& step) {
    return std::holds_alternative<change::AddFault>(step.change);
  };
  return static_cast<std::uint64_t>(std::ranges::count_if(steps_, adds_fault));
}

std::vector<std::string> ScenarioPlayer::rehearse() {
  Problems problems;
  std::vector<std::string> warnings;
  for (const ScenarioStep& step : steps_) {
    const bool needs_no_trial =
        std::holds_alternative<change::Reload>(step.change) || std::holds_alternative<change::Reset>(step.change);
    try {
      if (std::holds_alternative<change::Reload>(step.change)) bench_.check_reloadable();
      if (!needs_no_trial) std::visit([&](const auto& change) { apply(change, Instant{}); }, step.change);
      const bool added_fault = std::holds_alternative<change::AddFault>(step.change);
      if (added_fault && !bench_.faults().back().warning().empty())
        warnings.push_back(fmt::format("{}: {}", step.source.place, bench_.faults().back().warning()));
    } catch (const InputError& error) {
      problems.add(step.source.place, error.what());
    }
    owed_jump_ = {};
  }
  problems.throw_if_any();
  return warnings;
}

void ScenarioPlayer::rewind(std::uint64_t first_fault_id) {
  next_ = 0;
  next_fault_id_ = first_fault_id;
  bench_.clock_.set_stop(next_time());
}

void ScenarioPlayer::carry_out_due(Instant now) {
  Clock& clock = bench_.clock_;
  for (std::size_t turn = 0;; ++turn) {
    const auto reached_at = clock.stop_reached_at();
    if (!reached_at || *reached_at > now) return;
    const MeterTime time = next_time();
    // A short scenario that repeats, on a fast clock, must leave time for masters and signals.
    if (turn == limits::late_scenario_steps) return clock.hold_back(time, now);
    clock.set(time, *reached_at);
    bench_.catch_up(*reached_at);
    const bool was_held_back = clock.at(*reached_at) < time;
    if (was_held_back) return clock.hold_back(clock.at(*reached_at), now);
    try {
      live_through(*reached_at);
    } catch (const InputError& error) {
      // Only a step's own jump can fail here, and nobody waits for its result.
      report(now, error.what());
    }
  }
}

void ScenarioPlayer::jump(Duration length, Instant now) {
  bench_.clock_.set(bench_.clock_.at(now), now);
  owed_jump_ = length;
  live_through(now);
}

void ScenarioPlayer::live_through(Instant now) {
  std::size_t steps_taken = 0;
  try {
    do {
      const Duration stride = std::min(owed_jump_, next_time() - bench_.clock_.at(now));
      if (stride > Duration::zero()) bench_.jump_clock(stride, now);
      owed_jump_ -= stride;
      for (; bench_.clock_.at(now) >= next_time(); ++steps_taken) take_next_step(now);
      if (steps_taken > steps_.size() + limits::repeated_scenario_steps)
        throw InputError("the scenario repeats too often to advance the clock this far");
    } while (owed_jump_ > Duration::zero());
  } catch (const InputError& error) {
    owed_jump_ = {};
    if (steps_taken == 0) throw;
    throw InputError(fmt::format("{}; the scenario's steps up to {} s were carried out, and the clock is there",
                                 error.what(), format_number(to_seconds(bench_.clock_.at(now).time_since_epoch()))));
  }
}

void ScenarioPlayer::take_next_step(Instant now) {
  latest_ = &steps_[next_++];
  furthest_ = std::max(furthest_, next_);
  bench_.clock_.set_stop(next_time());
  std::string problem;
  try {
    std::visit([&](const auto& change) { apply(change, now); }, latest_->change);
  } catch (const InputError& error) {
    problem = error.what();
  }
  report(now, problem);
}

void ScenarioPlayer::report(Instant now, std::string_view problem) {
  if (!problem.empty() && first_failure_.empty())
    first_failure_ = fmt::format("{}: {}", latest_->source.place, problem);
  for (BenchListener* listener : bench_.listeners_) listener->after_step(*latest_, now, problem);
}

void ScenarioPlayer::apply(const change::Set& set, Instant now) {
  static_cast<void>(meters_called(bench_, set.meter));
  std::map<Bus*, std::vector<UserText>> by_bus;
  for (const std::string& word : set.assignments) {
    const UserText assignment = assignment_of(set, word);
    for (Bus* bus : buses_reached(bench_, AssignmentText(assignment.text))) by_bus[bus].push_back(assignment);
  }
  for (const auto& [bus, assignments] : by_bus) bench_.set(*bus, assignments, now);
}

void ScenarioPlayer::apply(const change::AddFault& fault, Instant /*now*/) {
  bench_.add_fault(parse_fault(fault.text), next_fault_id_++);
}

void ScenarioPlayer::apply(const change::RemoveFault& fault, Instant /*now*/) {
  if (bench_.remove_fault(static_cast<std::uint64_t>(parse_integer(fault.id).value_or(0)))) return;
  std::vector<std::string> present;
  for (const Fault& each : bench_.faults()) present.push_back(fmt::format("{} ({})", each.id(), each.text()));
  throw InputError(fmt::format("no fault has the id \"{}\" at that time; present: {}", fault.id,
                               present.empty() ? "none" : join(present, ", ")));
}

void ScenarioPlayer::apply(const change::ClearFaults& /*clear*/, Instant /*now*/) { bench_.clear_faults(); }

void ScenarioPlayer::apply(const change::MoveClock& move, Instant now) {
  if (move.seconds) bench_.check_jump(*move.seconds);
  if (move.speed) bench_.set_clock_speed(*move.speed, now);
  owed_jump_ += from_seconds(move.seconds.value_or(0));
}

void ScenarioPlayer::apply(const change::Reboot& reboot, Instant now) {
  for (const auto& [bus, meter] : meters_called(bench_, reboot.meter)) bench_.reboot(*bus, *meter, now);
}

void ScenarioPlayer::apply(const change::Reload& /*reload*/, Instant now) {
  if (!bench_.reload(now).error.empty()) throw InputError("the profiles cannot be read");
}

void ScenarioPlayer::apply(const change::Reset& /*reset*/, Instant now) { bench_.start_again(now); }

}  // namespace metersim
