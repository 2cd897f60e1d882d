#pragma once

#include "harness/evidence/showing.hpp"

namespace metersim {

/// The readings of which the master prints an old value again and again in each clean run, though newer replies come.
struct Standstill {
  std::vector<std::string> frozen;   ///< It is the first value, and the newer ones go nowhere.
  std::vector<std::string> stalled;  ///< The others. A start value, a peak or a deadband may explain them.
};

Standstill find_standstill(const OutputLayout& layout, std::span<const Showings> clean);

}  // namespace metersim
