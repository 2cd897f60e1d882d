#pragma once

#include "harness/gauntlet/trial.hpp"

namespace metersim {

struct PlannedFault {
  std::string text;      ///< As --fault takes it.
  std::string obstacle;  ///< Why it is not run, if so.
};

/// The field faults for each link that the master got an answer on, each aimed at one reply of the clean run.
std::vector<PlannedFault> plan_faults(std::span<const Turn> turns);

}  // namespace metersim
