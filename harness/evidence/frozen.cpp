#include "harness/evidence/frozen.hpp"

namespace metersim {
namespace {

/// `least_lag` is how many newer replies the master must have passed over.
std::set<std::string> frozen_in(const Showings& showings, std::size_t least_lag) {
  std::set<std::string> frozen;
  std::set<std::string> changing;
  for (const auto& [field, showing] : showings) {
    if (field->kind != OutputField::Kind::moving) continue;
    // A file or a probe may rightly be updated less often than the meter is polled.
    const bool is_printed_again = !is_sampled(showing.source) && showing.times > least_lag;
    if (is_printed_again && showing.last_lag >= least_lag) frozen.insert(field->name);
    if (showing.values > 1 && showing.texts.size() > 1) changing.insert(field->name);
  }
  std::erase_if(frozen, [&](const std::string& name) { return changing.contains(name); });
  return frozen;
}

}  // namespace

std::vector<std::string> find_frozen_readings(const OutputLayout& layout, std::span<const Showings> clean) {
  // The newer replies may go into a derived value, as in "start=1200.5 used=0.3".
  if (layout.has_field(OutputField::Kind::derived)) return {};
  const std::size_t least_lag = layout.is_daemon() ? 2 : 3;  // A daemon's clean run is stopped early.
  std::map<std::string, std::size_t> frozen_runs;
  for (const Showings& run : clean) {
    for (const std::string& name : frozen_in(run, least_lag)) ++frozen_runs[name];
  }
  std::vector<std::string> names;
  for (const auto& [name, runs] : frozen_runs) {
    if (runs == clean.size()) names.push_back(name);
  }
  return names;
}

}  // namespace metersim
