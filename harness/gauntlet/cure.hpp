#pragma once

#include "harness/gauntlet/row.hpp"

namespace metersim {

/// What usually makes a row pass, in a line. Empty for one that passes.
std::string_view cure_for(const GauntletRow& row);

}  // namespace metersim
