#pragma once

#include "sim/bench/bench_spec.hpp"

namespace metersim {

/// Whether the word is the meter's present unit id, its id or its profile's name. An empty one means every meter.
bool is_called(const Meter& meter, std::string_view word);

/// The parts of "[UNIT:]NAME[=VALUE]".
struct AssignmentText {
  explicit AssignmentText(std::string_view text);

  [[nodiscard]] bool reaches(const Meter& meter) const { return is_called(meter, unit); }
  /// Throws the InputError for when no meter has the name. `known` is the names of the meters reached.
  [[noreturn]] void refuse_unknown(const Names& known) const;

  std::string_view unit;
  std::string_view name;
  std::optional<std::string_view> value;
};

/// Settings for the meters of a bus, checked against their profiles.
class Assignments {
 public:
  /// Reads each "[UNIT:]NAME=VALUE", for the meters that have the name. Throws an InputError.
  Assignments(const Bus& bus, std::span<const UserText> texts);

  /// Applies them at one instant. Throws an InputError for a cycle of formulas, and then changes nothing.
  void apply(Bus& bus, Assignment how) const;

 private:
  void add(const Bus& bus, const UserText& given);

  struct Change {
    std::vector<Setting> settings;
    std::string place;  ///< Of its last formula, which is what can fail.
  };
  std::map<std::size_t, Change> changes_;  ///< By the meter's place on the bus.
};

/// Throws an InputError with the place of `given` in front.
[[noreturn]] void refuse(const UserText& given, std::string_view cause);

}  // namespace metersim
