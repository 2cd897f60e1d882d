#pragma once

#include "sim/bench/scenario.hpp"

namespace metersim {

/// How an attempt to read the profiles again went.
struct Reload {
  std::vector<std::string> meters;    ///< The ids of those that have a new profile.
  std::vector<std::string> warnings;  ///< What of their state does not fit it.
  std::string error;                  ///< If it is not empty, nothing has changed.

  /// The body of POST /v1/reload, and the event.
  [[nodiscard]] std::string to_json() const;
};

/// Hears what happens to a bench, other than exchanges.
class BenchListener {
 public:
  virtual ~BenchListener() = default;
  /// `problem` is empty if the step was carried out.
  virtual void after_step(const ScenarioStep& /*step*/, Instant /*now*/, std::string_view /*problem*/) {}
  virtual void after_reset() {}
  /// The meters still have their old profiles.
  virtual void before_reload() {}
  virtual void after_reload(const Reload& /*reload*/, Instant /*now*/) {}
};

}  // namespace metersim
