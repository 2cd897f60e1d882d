#pragma once

#include <string>
#include <string_view>

#include "sim/bus/bus.hpp"

namespace metersim {

/// Turns real time into the meters' time.
class Clock final : public Timekeeper {
 public:
  static constexpr double fastest = 1e6;

  /// Meter seconds for each real one; 0 is frozen.
  explicit Clock(double speed = 0) : speed_(speed) {}

  [[nodiscard]] double speed() const { return speed_; }
  [[nodiscard]] MeterTime at(Instant now) const;

  /// The clock shows no later time than this, so that no meter lives past something that is set to happen then.
  void set_stop(MeterTime stop) { stop_ = stop; }
  /// When it gets, or got, to the stop. Nothing if it never will at its present speed.
  [[nodiscard]] std::optional<Instant> stop_reached_at() const;
  /// Makes it show exactly `time` at `now`, and run on from there.
  void set(MeterTime time, Instant now);
  /// The same, because the work cannot keep up with it.
  void hold_back(MeterTime time, Instant now);

  /// A meter that cannot get there within the step limit holds the clock back, so that no master or signal waits long.
  void bring_up_to_date(Meter& meter, Instant now) override;
  void set_step_limit(std::uint64_t steps) { step_limit_ = steps; }
  [[nodiscard]] std::uint64_t step_limit() const { return step_limit_; }
  [[nodiscard]] bool was_held_back() const { return was_held_back_; }

  void set_speed(double speed, Instant now);

 private:
  double speed_;
  Instant since_{};
  MeterTime base_{};
  MeterTime stop_ = MeterTime::max();
  std::uint64_t step_limit_ = UINT64_MAX;
  bool was_held_back_ = false;
};

/// Reads "frozen", "real" or a factor such as "60x". Throws an InputError.
double parse_clock_speed(std::string_view text);
std::string clock_speed_text(double speed);

/// Reads "90", "500ms" or "1.5h".
std::optional<double> parse_seconds(std::string_view text);

}  // namespace metersim
