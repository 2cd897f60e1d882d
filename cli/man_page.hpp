#pragma once

#include "cli/definition.hpp"

namespace metersim::cli {

/// metersim(1), in roff.
std::string man_page_of(const Definition& root, std::string_view version);

}  // namespace metersim::cli
