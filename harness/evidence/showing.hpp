#pragma once

#include "harness/evidence/tracing.hpp"

namespace metersim {

/// What one field showed in one run.
struct Showing {
  Source source = Source::output;
  std::set<std::string_view> texts;
  std::size_t values = 0;  ///< Not counting one that is shown again.

  // Of the numbers that came from a delivered reply:
  std::size_t least_lag = SIZE_MAX;
  std::size_t last_lag = 0;
  const Serving* last = nullptr;
  std::string_view last_text;
  std::size_t last_repeats = 0;  ///< How often that text was printed again.
};

using Showings = std::map<const OutputField*, Showing>;

Showings showings_in(const Tracing& tracing);

}  // namespace metersim
