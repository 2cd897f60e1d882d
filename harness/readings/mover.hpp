#pragma once

#include "harness/readings/course.hpp"
#include "harness/readings/polls.hpp"
#include "sim/bench/bench.hpp"

namespace metersim {

/// Gives the readings new values at each poll. Formulas follow, so that power still agrees with voltage and current.
/// What the user holds, or the master has written, stays.
class Mover final : public Observer {
 public:
  /// The same `series` gives the same values.
  Mover(const Bench& bench, Readings readings, std::uint64_t series);

  void prepare(Bus& bus, const Message& request) override;
  void observe(const Exchange& /*exchange*/) override {}

 private:
  struct Moving {
    std::vector<Course> courses;
    std::optional<std::size_t> poll;  ///< Whose values it has.
  };

  PollCounter polls_;
  std::map<const Meter*, Moving> meters_;
};

}  // namespace metersim
