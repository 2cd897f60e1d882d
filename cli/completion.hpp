#pragma once

#include <span>

#include "cli/definition.hpp"

namespace metersim::cli {

/// What may follow `words`, which are the arguments before the cursor, and starts with `prefix`. When it is empty, the
/// shell offers file names.
std::vector<std::string_view> completions(const Definition& root, std::span<const std::string> words,
                                          std::string_view prefix);

}  // namespace metersim::cli
