#include "sim/bench/clock.hpp"

#include <algorithm>
#include <cmath>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {

MeterTime Clock::at(Instant now) const {
  constexpr double end_of_time = 4e18;  // Over 100,000 years, and still safe to add to.
  const double run = std::max(0.0, static_cast<double>((now - since_).count()) * speed_);
  const double room = end_of_time - static_cast<double>(base_.time_since_epoch().count());
  return std::min(stop_, base_ + Duration(static_cast<Duration::rep>(std::min(run, room))));
}

std::optional<Instant> Clock::stop_reached_at() const {
  if (base_ >= stop_) return since_;
  if (stop_ == MeterTime::max() || speed_ == 0) return std::nullopt;
  constexpr double longest_wait = 3e15;  // About 100 years, which a timer can still count.
  const double wait = std::ceil(static_cast<double>((stop_ - base_).count()) / speed_);
  return wait > longest_wait ? std::nullopt : std::optional(since_ + Duration(static_cast<Duration::rep>(wait)));
}

void Clock::set(MeterTime time, Instant now) {
  base_ = time;
  since_ = now;
}

void Clock::hold_back(MeterTime time, Instant now) {
  set(time, now);
  was_held_back_ = true;
}

void Clock::bring_up_to_date(Meter& meter, Instant now) {
  const MeterTime wanted = at(now);
  const MeterTime reached =
      meter.advance_to(wanted, meter.values().lives_in_steps() ? step_limit_ : UINT64_MAX).reached;
  if (reached < wanted) hold_back(reached, now);
}

void Clock::set_speed(double speed, Instant now) {
  set(at(now), now);
  speed_ = speed;
}

double parse_clock_speed(std::string_view text) {
  const std::string word = lower(trim(text));
  if (word == "frozen") return 0;
  if (word == "real") return 1;
  const auto factor = word.ends_with('x') ? parse_number(word.substr(0, word.size() - 1)) : std::nullopt;
  if (factor && *factor > 0 && *factor <= Clock::fastest) return static_cast<double>(*factor);
  throw InputError(fmt::format("\"{}\" is not frozen, real or a factor such as 60x, up to {}x", text,
                               format_number(Clock::fastest)));
}

std::optional<double> parse_seconds(std::string_view text) {
  static constexpr std::array<std::pair<std::string_view, long double>, 7> units{
      {{"", 1}, {"ms", 0.001L}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}}};
  for (const auto& [suffix, seconds] : units) {
    if (!text.ends_with(suffix)) continue;
    if (const auto number = parse_number(text.substr(0, text.size() - suffix.size())))
      return static_cast<double>(*number * seconds);
  }
  return std::nullopt;
}

std::string clock_speed_text(double speed) {
  if (speed == 0) return "frozen";
  return speed == 1 ? "real" : format_number(speed) + "x";
}

}  // namespace metersim
