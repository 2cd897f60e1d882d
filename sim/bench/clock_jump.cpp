#include "sim/bench/clock_jump.hpp"

#include <cmath>

#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// To one significant digit, so that a jump of that length is accepted.
double rounded_down(double seconds) {
  if (seconds < 1) return 0;
  const double unit = std::pow(10, std::floor(std::log10(seconds * 0.9)));
  return std::floor(seconds * 0.9 / unit) * unit;
}

/// Throws unless the rest of the jump, at the pace so far, keeps within the meter's share of the work.
void check_pace(const Meter& meter, double work, Duration covered, Duration whole, double allowed_work) {
  const double reach = to_seconds(covered) * allowed_work / work;
  if (reach >= to_seconds(whole)) return;
  throw InputError(
      fmt::format("in {}, a counter changes a switch, a peak or a rate so often that the clock advances by at most "
                  "about {} s at a time",
                  meter.id(), format_number(rounded_down(reach))));
}

void jump(Meter& meter, MeterTime from, MeterTime to, double allowed_work, const Interruption& is_interrupted) {
  const std::uint64_t step_work = meter.values().step_work();
  const std::uint64_t slice = std::max<std::uint64_t>(1, limits::work_at_once / step_work);
  for (std::uint64_t steps = 0;;) {
    if (is_interrupted && is_interrupted()) throw InputError("the jump of the clock was interrupted, and is undone");
    const Values::Progress progress = meter.advance_to(to, slice);
    if (progress.reached >= to) return;
    steps += progress.steps;
    // A formula of time costs the same in each tick, so its limit was checked beforehand.
    if (!meter.values().is_varying())
      check_pace(meter, static_cast<double>(steps * step_work), progress.reached - from, to - from, allowed_work);
  }
}

}  // namespace

void jump_in_steps(std::span<Meter* const> meters, MeterTime from, MeterTime to, const Interruption& is_interrupted) {
  std::vector<Meter> moved;
  moved.reserve(meters.size());
  for (const Meter* meter : meters) {
    const double share = static_cast<double>(limits::steering_work_in_one_jump) / static_cast<double>(meters.size());
    jump(moved.emplace_back(*meter), from, to, share, is_interrupted);
  }
  for (std::size_t i = 0; i < meters.size(); ++i) *meters[i] = std::move(moved[i]);
}

}  // namespace metersim
