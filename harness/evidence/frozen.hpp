#pragma once

#include "harness/evidence/showing.hpp"

namespace metersim {

/// The readings that the master reads in every poll, and whose first value it prints again and again in each clean run.
std::vector<std::string> find_frozen_readings(const OutputLayout& layout, std::span<const Showings> clean);

}  // namespace metersim
