#pragma once

#include "sim/control/emulator.hpp"

namespace metersim::cli {

/// The meters, where they are, and an mbpoll command that reads one of them.
std::string banner(Emulator& emulator);

/// Empty without a scenario.
std::string scenario_line(const Bench& bench);

/// The faults and the seed; empty when nothing is left to chance.
std::string chance_line(const Bench& bench);

/// One line for each link.
std::string link_table(const Site::Group& group);

}  // namespace metersim::cli
