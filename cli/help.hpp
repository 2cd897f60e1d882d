#pragma once

#include "cli/definition.hpp"

namespace metersim::cli {

/// What --help prints. CLI11's own help is not used, since its layout changes from one version to the next.
std::string help_of(const Definition& command);

}  // namespace metersim::cli
