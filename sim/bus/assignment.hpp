#pragma once

#include "sim/bus/bench_spec.hpp"

namespace metersim {

/// Settings for the meters of a bus, checked against their profiles.
class Assignments {
 public:
  /// Reads each "[UNIT:]NAME=VALUE". UNIT is a present unit id or a meter's id; without it, every meter that has the
  /// name is meant. Throws an InputError.
  Assignments(const Bus& bus, std::span<const Given> texts);

  /// Applies them at one instant. Throws an InputError for a cycle of formulas, and then changes nothing.
  void apply(Bus& bus, Assignment how) const;

 private:
  void add(const Bus& bus, const Given& given);

  struct Change {
    std::vector<Setting> settings;
    std::string place;  ///< Of its last formula, which is what can fail.
  };
  std::map<std::size_t, Change> changes_;  ///< By the meter's place on the bus.
};

/// Throws an InputError with the place of `given` in front.
[[noreturn]] void refuse(const Given& given, std::string_view cause);

}  // namespace metersim
