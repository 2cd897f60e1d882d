#pragma once

#include <set>

#include "harness/evidence/trial.hpp"

namespace metersim {

struct PlannedFault {
  std::string text;      ///< As --fault takes it.
  std::string obstacle;  ///< Why it is not run, if so.
};

struct Plan {
  std::vector<PlannedFault> faults;
  std::vector<std::string> notes;  ///< What they are aimed at, and what was left out.
};

/// Requests that get a few faults, beside the read and the write that get them all.
inline constexpr std::size_t most_other_requests = 20;

/// The field faults for each link that the master got an answer on, each aimed at one request of the clean run.
/// `shown` are the quantities that its output shows.
Plan plan_faults(const Trial& clean, const std::set<std::string>& shown, bool is_daemon);

}  // namespace metersim
