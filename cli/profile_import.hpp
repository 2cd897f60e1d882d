#pragma once

#include "cli/flags.hpp"

namespace metersim::cli {

/// Declares `profile import`.
void add_profile_import(const Command& profile);

}  // namespace metersim::cli
