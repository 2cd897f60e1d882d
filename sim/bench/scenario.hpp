#pragma once

#include "sim/bench/bench_spec.hpp"
#include "sim/bench/change.hpp"

namespace metersim {

/// One line of a scenario: "10s set voltage_a=180".
struct ScenarioStep {
  MeterTime time;
  change::Any change;
  UserText source;  ///< Its text is the command, without the time.
};

/// The lines of a scenario file, each with its place. Throws an InputError.
std::vector<UserText> read_scenario_file(const std::string& path);

/// The steps in order of time; those of one time keep their order. It reads only their form. Throws an InputError that
/// lists every problem.
std::vector<ScenarioStep> parse_scenario(std::span<const UserText> lines);

}  // namespace metersim
