#pragma once

#include "harness/evidence/trial.hpp"
#include "harness/master/launch.hpp"
#include "harness/readings/readings.hpp"

namespace metersim {

/// Where a master's values are looked for, beside its standard output and error.
struct Watch {
  bool is_daemon = false;
  std::string output;  ///< A file, with placeholders.
  std::string probe;   ///< A shell command, with placeholders.

  [[nodiscard]] bool has(Source source) const {
    return !is_sampled(source) || !(source == Source::file ? output : probe).empty();
  }
  [[nodiscard]] bool has_dir() const { return !output.empty() || !probe.empty(); }
};

struct TrialSpec {
  BenchSpec bench;
  MasterSpec master;
  Watch watch;
  Readings readings = Readings::usual;
  std::uint64_t series = 0;
  std::string fault;  ///< As --fault takes it. May be empty.
  /// For a daemon: whether it can be stopped, given the trial so far.
  std::function<bool(const Trial&)> is_enough;
};

/// `bench` with one more fault.
BenchSpec with_fault(BenchSpec bench, const std::string& fault);

/// Runs a master on a fresh emulator, with no input. It takes over the process's signals and children, so a process
/// runs one at a time. Throws an InputError.
Trial run_trial(const TrialSpec& spec);

}  // namespace metersim
