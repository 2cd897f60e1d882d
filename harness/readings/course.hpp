#pragma once

#include "harness/readings/readings.hpp"
#include "sim/meter/setting.hpp"

namespace metersim {

/// The values that one reading takes from poll to poll. Neighbours in time, in the register map and in `series` all lie
/// far apart, so that a printed number can be traced even when it is rounded.
struct Course {
  const Register* value = nullptr;
  double start = 0;         ///< What the meter had.
  std::size_t ordinal = 0;  ///< Among the readings of the bench.
  std::uint64_t series = 0;
  Readings readings = Readings::usual;

  /// Polls count from 0.
  [[nodiscard]] Setting at(std::size_t poll) const;
};

}  // namespace metersim
