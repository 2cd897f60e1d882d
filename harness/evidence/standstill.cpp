#include "harness/evidence/standstill.hpp"

namespace metersim {
namespace {

/// Of one field in one run.
enum class Motion : std::uint8_t { unknown, keeps_up, stalls, frozen };

/// `least_lag` is how many newer replies the master must have passed over.
Motion motion_of(const Showing& showing, std::size_t least_lag) {
  // A file or a probe may rightly be updated less often than the meter is polled.
  const bool is_printed_again = !is_sampled(showing.source) && showing.last_repeats >= least_lag;
  const bool stands_still = is_printed_again && showing.last_lag >= least_lag;
  const bool has_changed = showing.values > 1 && showing.texts.size() > 1;
  if (has_changed) return stands_still ? Motion::stalls : Motion::keeps_up;
  return stands_still ? Motion::frozen : Motion::unknown;
}

}  // namespace

Standstill find_standstill(const OutputLayout& layout, std::span<const Showings> clean) {
  const std::size_t least_lag = layout.is_daemon() ? 2 : 3;  // A daemon's clean run is stopped early.
  struct Runs {
    std::size_t standing = 0;
    std::size_t frozen = 0;
  };
  std::map<std::string, Runs> runs_by_name;
  for (const Showings& run : clean) {
    std::map<std::string, std::set<Motion>> motions;
    for (const auto& [field, showing] : run) {
      if (field->kind == OutputField::Kind::moving) motions[field->name].insert(motion_of(showing, least_lag));
    }
    for (const auto& [name, of_fields] : motions) {
      if (of_fields.contains(Motion::keeps_up) || of_fields == std::set{Motion::unknown}) continue;
      ++runs_by_name[name].standing;
      if (!of_fields.contains(Motion::stalls)) ++runs_by_name[name].frozen;
    }
  }
  // The newer replies may go into a derived value, as in "start=1200.5 used=0.3".
  const bool may_be_used = layout.has_field(OutputField::Kind::derived);
  Standstill standstill;
  for (const auto& [name, runs] : runs_by_name) {
    if (runs.standing != clean.size()) continue;
    const bool is_frozen = runs.frozen == clean.size() && !may_be_used;
    (is_frozen ? standstill.frozen : standstill.stalled).push_back(name);
  }
  return standstill;
}

}  // namespace metersim
