#pragma once

#include "harness/evidence/layout.hpp"
#include "harness/gauntlet/spec.hpp"
#include "harness/trial/workers.hpp"

namespace metersim {

/// Gets whole lines.
using Progress = std::function<void(const std::string&)>;

/// What the clean runs have shown of a master.
struct Baseline {
  std::unique_ptr<OutputLayout> layout;
  Readings readings = Readings::usual;  ///< Steady for a command that checks its own values.
  std::size_t jobs = 1;                 ///< As many as can run side by side.
  Duration watch_time{};                ///< That a daemon needs to show its values, from its first request.
  std::vector<std::string> notes;

  /// A run with no fault. A daemon is stopped after a few polls.
  [[nodiscard]] TrialSpec healthy_trial(const GauntletSpec& spec, Readings kind) const;
};

/// Runs a master without faults until it is known how to judge it. Nothing after a signal. Throws an InputError when it
/// cannot be judged, which says what to do.
std::optional<Baseline> find_baseline(const GauntletSpec& spec, Workers& workers, const Progress& progress);

}  // namespace metersim
