#pragma once

#include "sim/bench/scenario.hpp"

namespace metersim {

class Bench;

/// Carries out a scenario's steps on a bench, each at exactly its time of the meters' clock. The clock stops at the
/// next step until that is done, so it makes no difference whether the time was waited for, looked at late, or jumped
/// over.
class ScenarioPlayer {
 public:
  /// It does not use the bench yet.
  ScenarioPlayer(Bench& bench, std::vector<ScenarioStep> steps);

  [[nodiscard]] std::span<const ScenarioStep> steps() const { return steps_; }
  /// Those that have never been carried out, in any round.
  [[nodiscard]] std::span<const ScenarioStep> unreached() const { return steps().subspan(furthest_); }
  /// The place and the problem of the first step that failed. Empty if none has.
  [[nodiscard]] const std::string& first_failure() const { return first_failure_; }
  /// How many of its steps add a fault.
  [[nodiscard]] std::uint64_t fault_count() const;

  /// Tries every step, with no time passing; reset the bench afterwards. Returns warnings. Throws an InputError that
  /// lists every problem.
  std::vector<std::string> rehearse();
  /// Back to the first step. Its faults get the ids from `first_fault_id` on, whatever else is added meanwhile.
  void rewind(std::uint64_t first_fault_id);
  /// A step that fails is told to the bench's listeners, and the rest go on.
  void carry_out_due(Instant now);
  /// Takes the clock ahead, through any steps on the way. Throws an InputError.
  void jump(Duration length, Instant now);

 private:
  [[nodiscard]] MeterTime next_time() const { return next_ < steps_.size() ? steps_[next_].time : MeterTime::max(); }
  /// All that happens at one instant of real time: the steps that are due, and the jumps that are owed.
  void live_through(Instant now);
  void take_next_step(Instant now);
  void report(Instant now, std::string_view problem);

  void apply(const change::Set& set, Instant now);
  void apply(const change::AddFault& fault, Instant now);
  void apply(const change::RemoveFault& fault, Instant now);
  void apply(const change::ClearFaults& clear, Instant now);
  void apply(const change::MoveClock& move, Instant now);
  void apply(const change::Reboot& reboot, Instant now);
  void apply(const change::Reload& reload, Instant now);
  void apply(const change::Reset& reset, Instant now);

  Bench& bench_;
  std::vector<ScenarioStep> steps_;
  std::size_t next_ = 0;
  std::size_t furthest_ = 0;
  std::uint64_t next_fault_id_ = 0;
  Duration owed_jump_{};
  std::string first_failure_;
  const ScenarioStep* latest_ = nullptr;
};

}  // namespace metersim
