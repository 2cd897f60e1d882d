#pragma once

#include "sim/control/http.hpp"

namespace metersim {

/// The file of the live page that `request` asks for, if it does.
std::optional<http::Response> page_file(const http::Request& request);

}  // namespace metersim
