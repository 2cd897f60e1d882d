#pragma once

#include "harness/trace/recorded.hpp"

namespace metersim {

struct Draft {
  std::string json;     ///< A valid profile.
  std::string summary;  ///< One line: how much of the trace it reproduces.
};

/// Drafts the profile of the one unit that answers in a trace, which its notes call `source`. Throws an InputError.
Draft learn_profile(const std::vector<Recorded>& trace, const std::string& name, const std::string& source);

}  // namespace metersim
