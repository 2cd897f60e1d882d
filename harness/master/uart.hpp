#pragma once

#include <map>

#include "sim/base/files.hpp"
#include "sim/link/site.hpp"

namespace metersim {

/// Adds what makes a command preload libmetersim-uart.so for the ptys of `site`. Adds nothing when there is no pty, or
/// when the library is missing, which it says once on standard error. Keep the result while the command runs.
[[nodiscard]] Fd preload_uart(const Site& site, std::map<std::string, std::string>& environment);

}  // namespace metersim
