#pragma once

#include "harness/suite/suite.hpp"

namespace metersim {

/// The text of a suite made by case_of(), to be saved as `file`: paths of profiles become relative to that.
std::string suite_json(const Suite& suite, const std::string& file);

}  // namespace metersim
