#include "harness/evidence/frozen.hpp"

#include "harness/evidence/tracing.hpp"

namespace metersim {
namespace {

/// How one field printed its reading in one run.
struct Repetition {
  std::set<std::string_view> texts;
  std::size_t times = 0;
  std::size_t last_lag = 0;
  Source source = Source::output;
};

/// `least_lag` is how many newer replies the master must have passed over.
std::set<std::string> frozen_in(const OutputLayout& layout, const Transcript& run, std::size_t least_lag) {
  std::map<const OutputField*, Repetition> repetitions;
  for (const Sighting& sighting : trace(layout, run).sightings) {
    if (sighting.serving == nullptr || sighting.field->kind != OutputField::Kind::moving) continue;
    Repetition& repetition = repetitions[sighting.field];
    repetition.texts.insert(sighting.sample.shown->text);
    ++repetition.times;
    repetition.last_lag = sighting.lag;
    repetition.source = sighting.source;
  }
  std::set<std::string> frozen;
  std::set<std::string> changing;
  for (const auto& [field, repetition] : repetitions) {
    // A file or a probe may rightly be updated less often than the meter is polled.
    const bool is_printed_again = !is_sampled(repetition.source) && repetition.times > least_lag;
    if (is_printed_again && repetition.last_lag >= least_lag) frozen.insert(field->name);
    if (repetition.texts.size() > 1) changing.insert(field->name);
  }
  std::erase_if(frozen, [&](const std::string& name) { return changing.contains(name); });
  return frozen;
}

}  // namespace

std::vector<std::string> frozen_readings(const OutputLayout& layout) {
  // The newer replies may go into a derived value, as in "start=1200.5 used=0.3".
  if (layout.has_field(OutputField::Kind::derived)) return {};
  const std::size_t least_lag = layout.is_daemon() ? 2 : 3;  // A daemon's clean run is stopped early.
  std::map<std::string, std::size_t> frozen_runs;
  for (const Transcript* run : layout.clean_runs()) {
    for (const std::string& name : frozen_in(layout, *run, least_lag)) ++frozen_runs[name];
  }
  std::vector<std::string> names;
  for (const auto& [name, runs] : frozen_runs) {
    if (runs == layout.clean_runs().size()) names.push_back(name);
  }
  return names;
}

}  // namespace metersim
