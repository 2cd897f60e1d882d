#pragma once

#include "harness/evidence/tracing.hpp"

namespace metersim {

/// What one field showed in one run.
struct Showing {
  Source source = Source::output;
  std::set<std::string_view> texts;
  std::size_t values = 0;  ///< Not counting one that is shown again.

  // Of the numbers that came from a delivered reply:
  std::size_t times = 0;
  std::size_t least_lag = SIZE_MAX;
  std::size_t last_lag = 0;
  const Serving* last = nullptr;
};

using Showings = std::map<const OutputField*, Showing>;

Showings showings_in(const Tracing& tracing);

}  // namespace metersim
