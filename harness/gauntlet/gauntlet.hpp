#pragma once

#include "harness/evidence/judge.hpp"
#include "harness/evidence/recognition.hpp"
#include "harness/gauntlet/baseline.hpp"
#include "harness/gauntlet/plan.hpp"

namespace metersim {

/// What is known before the first row.
struct Preface {
  Recognition recognition;
  std::vector<std::string> notes;
};

/// Runs a master clean, and then once for each fault and each set of unusual readings.
class Gauntlet {
 public:
  /// The bench must accept each of the spec's faults.
  Gauntlet(GauntletSpec spec, Progress progress);

  /// Runs it clean. Nothing after a signal. Throws an InputError when the master cannot be judged.
  std::optional<Preface> prepare();
  /// After prepare(). After a signal, only the rows that were finished.
  std::vector<GauntletRow> run();
  /// The signal that stopped it, or 0.
  [[nodiscard]] int interrupted() const { return workers_.interrupted(); }

 private:
  /// A row, with what it takes to run it.
  struct Entry {
    GauntletRow row;
    std::optional<TrialSpec> trial;  ///< None if it is settled without a run of its own.
    bool needs_steady_run = false;
    bool is_finished = false;
  };
  using Entries = std::vector<Entry*>;

  void add_readings_rows();
  void add_fault_row(const PlannedFault& fault);
  [[nodiscard]] bool is_skipped(std::string_view name) const;
  void run_rows(const Entries& entries, std::size_t jobs, std::string_view remark);
  void run_steady_rows(const Entries& entries, std::size_t jobs);
  void settle(Entry& entry, const Judgement& judgement) const;
  [[nodiscard]] std::string repeat_line(const Entry& entry) const;
  template <typename Wanted>
  Entries entries_that(Wanted is_wanted);

  GauntletSpec spec_;
  Progress progress_;
  Workers workers_;
  Baseline baseline_;
  std::unique_ptr<Judge> judge_;
  std::vector<Entry> entries_;
};

}  // namespace metersim
