#include "sim/bench/starting_values.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/bench/assignment.hpp"
#include "sim/meter/line_setting.hpp"

namespace metersim {
namespace {

/// One batch for all; or one for each, so that a misfit takes no other with it.
std::vector<Assignments> batches_of(const Bus& bus, std::span<const UserText> texts, Misfit misfit) {
  std::vector<Assignments> batches;
  if (misfit == Misfit::refuse) return {Assignments(bus, texts)};
  for (const UserText& text : texts) attempt(misfit, [&] { batches.emplace_back(bus, std::span(&text, 1)); });
  return batches;
}

std::string put_on_line(Meter& meter, const GivenLine& line) {
  try {
    return set_line(meter, line.settings);
  } catch (const InputError& error) {
    refuse({.place = line.place}, error.what());
  }
}

/// A device has one line, and cannot see the master's. Empty if all is well.
std::string warn_of_mixed_lines(const Bus& bus, const BusSpec& spec) {
  const bool has_device = std::ranges::count(spec.links, LinkKind::serial, &LinkSpec::kind) > 0;
  if (!has_device) return {};
  const auto other =
      std::ranges::find_if(bus.meters(), [&](const Meter& meter) { return !meter.line().agrees_with(bus.line()); });
  if (other == bus.meters().end()) return {};
  return fmt::format("the serial device uses {}, and {} answers on it though it is set to {}; --line sets all meters",
                     to_text(bus.line()), other->id(), to_text(other->line()));
}

}  // namespace

std::set<std::string> give_starting_values(Bus& bus, const BusSpec& spec, const SavedState& saved, Misfit misfit) {
  // Both are read first, so that a UNIT in either means the unit id that the meter was given.
  const std::vector<Assignments> starts = batches_of(bus, spec.start, misfit);
  const std::vector<Assignments> holds = batches_of(bus, spec.set, misfit);
  for (const Assignments& batch : starts) attempt(misfit, [&] { batch.apply(bus, Assignment::start); });
  for (Meter& meter : bus.meters()) {
    attempt(misfit, [&] {
      if (const auto settings = saved.settings_for(meter); !settings.empty()) meter.apply(settings, Assignment::kept);
    });
  }
  for (const Assignments& batch : holds) attempt(misfit, [&] { batch.apply(bus, Assignment::hold); });
  std::set<std::string> warnings;
  for (Meter& meter : bus.meters()) {
    if (spec.line) attempt(misfit, [&] { warnings.insert(put_on_line(meter, *spec.line)); });
    meter.power_on();
  }
  warnings.insert(warn_of_mixed_lines(bus, spec));
  warnings.erase("");
  bus.reindex();
  return warnings;
}

}  // namespace metersim
