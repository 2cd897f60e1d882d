#pragma once

#include "harness/evidence/recognition.hpp"
#include "harness/evidence/recovery.hpp"
#include "harness/evidence/remarks.hpp"
#include "harness/evidence/verdict.hpp"

namespace metersim {

/// Gives each run its verdict. It has no I/O and no clock: all that it knows is in the trials.
class Judge {
 public:
  /// `layout` must outlive it. `recover_within` is how long a daemon may take to show fresh values again.
  Judge(const OutputLayout& layout, Duration recover_within);

  [[nodiscard]] Recognition recognition() const { return recognition_of(layout_, pace_); }
  [[nodiscard]] Judgement of_usual_readings() const;
  [[nodiscard]] Judgement of_unusual_readings(const Trial& trial) const;
  [[nodiscard]] Judgement of_fault(const Trial& trial) const;
  /// For the run that Judgement::needs_steady_run asks for: the derived value that is wrong, if any.
  [[nodiscard]] std::optional<Judgement> of_steady_run(const Trial& trial) const;

  /// Whether a daemon that is still running under a fault can be stopped.
  [[nodiscard]] bool has_seen_enough(const Trial& so_far) const;

 private:
  [[nodiscard]] Judgement of_wrong_value(const Trial& trial, const std::string& wrong) const;
  [[nodiscard]] Judgement of_harmless_run(const Transcript& run, const Tracing& tracing,
                                          const Recovery& recovery) const;
  /// What the master wrote in vain and did nothing about, if anything.
  [[nodiscard]] std::optional<std::string> unnoticed_write(const Transcript& run) const;

  const OutputLayout& layout_;
  Duration recover_within_;
  Pace pace_;
  Remarks remarks_;
};

}  // namespace metersim
