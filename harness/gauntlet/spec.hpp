#pragma once

#include "harness/gauntlet/known.hpp"
#include "harness/output/regex.hpp"
#include "harness/trial/run.hpp"

namespace metersim {

struct GauntletSpec {
  BenchSpec bench;
  MasterSpec master;
  Watch watch;
  Duration recover_within = std::chrono::seconds(10);
  std::optional<Regex> match;
  std::size_t jobs = 1;

  // With either of these, the built-in list is not run.
  std::vector<std::string> faults;  ///< One row each.
  std::optional<Readings> readings;

  std::vector<std::string> skipped;  ///< Kinds of row.
  KnownFailures known;
  bool requires_recovery = false;

  std::vector<std::string> run_words;       ///< Those of `metersim run` that give this bench.
  std::vector<std::string> gauntlet_flags;  ///< As given, of those that decide a row's verdict.

  [[nodiscard]] bool has_own_rows() const { return !faults.empty() || readings; }
  /// A run with no fault, and with the readings that all rows share.
  [[nodiscard]] TrialSpec trial(Readings kind) const {
    return {bench, master, watch, kind, static_cast<std::uint64_t>(bench.seed.value_or(Seed{}))};
  }
  /// A shell command that runs the master with these readings, and with these flags besides.
  [[nodiscard]] std::string run_line(Readings kind, const std::vector<std::string>& flags) const;
  /// The same for a gauntlet.
  [[nodiscard]] std::string gauntlet_line(const std::vector<std::string>& flags) const;
};

}  // namespace metersim
