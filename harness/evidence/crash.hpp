#pragma once

#include "harness/evidence/trial.hpp"

namespace metersim {

/// How the master crashed, if it did: by a signal, a Go panic or a sanitizer's report.
std::optional<std::string> crash_in(const Trial& trial);

/// The last lines of `text` that are not blank, each cut to `width` bytes and made printable.
std::vector<std::string> last_lines(std::string_view text, std::size_t count, std::size_t width);

}  // namespace metersim
