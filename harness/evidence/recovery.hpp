#pragma once

#include "harness/evidence/standstill.hpp"

namespace metersim {

/// The middle one of the times from the start of a poll to that of the next. 0 for a single poll.
Duration poll_period(const Trial& trial);

/// Whether fresh values came again after a fault.
struct Recovery {
  enum class Kind : std::uint8_t {
    fresh,
    begun,     ///< A daemon has shown them once, and might still freeze.
    untested,  ///< The master did not go on for long enough to tell.
    stuck,
  };

  Kind kind = Kind::untested;
  std::string detail;
};

/// How promptly and how often a master shows each reading when all is well.
class Pace {
 public:
  /// `layout` must outlive it.
  explicit Pace(const OutputLayout& layout);

  /// Whether the clean runs showed changing values too seldom to tell if they keep coming.
  [[nodiscard]] bool has_unwatched_changes() const;
  [[nodiscard]] const Standstill& standstill() const { return standstill_; }
  /// Whether a run showed as many values of each reading as the clean runs.
  [[nodiscard]] bool is_complete(const Tracing& tracing) const;
  /// Only for a trial with a disturbance. `within` is how long a daemon may take.
  [[nodiscard]] Recovery recovery_in(const Transcript& run, const Tracing& tracing, Duration within) const;

 private:
  struct Habit {
    std::size_t values = SIZE_MAX;  ///< The fewest that a clean run showed.
    std::size_t lag = 0;            ///< That each clean run reached at least once.
    bool is_polled = true;          ///< It is shown again and again, up to the end.
  };
  /// A reading in one output. It counts as shown if any of its fields there shows it.
  using Reading = std::pair<Source, std::string>;
  /// For each polled reading, when the fresh values that it has shown since the disturbance were served.
  using FreshTimes = std::map<Reading, std::set<Instant>>;

  [[nodiscard]] FreshTimes fresh_times(const Trial& trial, const Tracing& tracing) const;
  [[nodiscard]] Recovery of_command(const Transcript& run, const Tracing& tracing) const;
  [[nodiscard]] bool went_on_for_three_polls(const Transcript& run, Instant since, const std::string& name) const;
  [[nodiscard]] bool printed_to_the_last_poll(const Transcript& run) const;

  const OutputLayout& layout_;
  std::map<const OutputField*, std::pair<Source, Habit>> habits_;
  Standstill standstill_;
};

}  // namespace metersim
