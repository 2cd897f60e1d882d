#include "harness/readings/mover.hpp"

#include <algorithm>
#include <set>

namespace metersim {
namespace {

using ReadingList = std::vector<const Register*>;

/// Whether its formula leads back to another reading, which moves it, or to a value that the user holds.
bool is_decided_elsewhere(const Register& value, const Meter& meter, const ReadingList& readings) {
  std::vector<const Register*> waiting{&value};
  std::set<ValueId> seen;
  while (!waiting.empty()) {
    const auto* formula = std::get_if<Formula>(&waiting.back()->behaviour);
    waiting.pop_back();
    if (formula == nullptr) continue;
    for (const ValueId id : formula->inputs()) {
      const Register& input = meter.profile()[id];
      if (std::ranges::count(readings, &input) > 0 || meter.values().held(input) != nullptr) return true;
      if (seen.insert(id).second) waiting.push_back(&input);
    }
  }
  return false;
}

}  // namespace

Mover::Mover(const Bench& bench, Readings readings, std::uint64_t series) {
  if (readings == Readings::steady) return;
  std::size_t ordinal = 0;
  for (const auto& bus : bench.buses()) {
    for (const Meter& meter : bus->meters()) {
      const ReadingList all = readings_of(meter.profile());
      for (const Register* value : all) {
        if (value->is<Peak>() || value->is<Switch>() || is_decided_elsewhere(*value, meter, all)) continue;
        meters_[&meter].courses.push_back({value, meter.values().number(value->id), ++ordinal, series, readings});
      }
    }
  }
}

void Mover::prepare(Bus& bus, const Message& request) {
  polls_.count(bus, request);
  for (Meter* meter : bus.addressees(request)) {
    Moving& moving = meters_[meter];
    if (moving.courses.empty() || moving.poll == polls_.poll()) continue;
    moving.poll = polls_.poll();
    std::vector<Setting> settings;
    for (const Course& course : moving.courses) {
      const bool stays = meter->values().held(*course.value) != nullptr || meter->values().is_written(*course.value);
      if (!stays) settings.push_back(course.at(polls_.poll()));
    }
    meter->apply(settings, Assignment::start);
  }
}

}  // namespace metersim
