#pragma once

#include "harness/evidence/layout.hpp"

namespace metersim {

/// The readings that the master reads in every poll, and whose first value it prints again and again in each clean run.
std::vector<std::string> frozen_readings(const OutputLayout& layout);

}  // namespace metersim
