#pragma once

#include <string>
#include <string_view>

namespace metersim {

/// Whether it is a name such as COM3.
bool is_windows_port(std::string_view name);

/// What such a port is called here, and how to get at it.
std::string explain_windows_port(std::string_view name);

}  // namespace metersim
