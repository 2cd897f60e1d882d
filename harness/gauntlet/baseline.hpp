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
  std::vector<std::string> notes;
};

/// Runs a master without faults until it is known how to judge it. Nothing after a signal. Throws an InputError when it
/// cannot be judged, which says what to do.
std::optional<Baseline> find_baseline(const GauntletSpec& spec, Workers& workers, const Progress& progress);

/// A run with no fault. A daemon is stopped after a few polls.
TrialSpec healthy_trial(const GauntletSpec& spec, Readings readings);

}  // namespace metersim
