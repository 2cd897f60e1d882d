#pragma once

#include <filesystem>
#include <string>

#include "sim/base/error.hpp"

namespace metersim::cli {

/// What files made from a trace call it: its name without folders.
inline std::string trace_title(const std::string& path) {
  return path == "-" ? "standard input" : std::filesystem::path(path).filename().string();
}

/// Throws an InputError when `output` is the trace itself, which may be the only record of a fault.
inline void refuse_to_overwrite(const std::string& trace, const std::string& output) {
  std::error_code unknown;
  if (std::filesystem::equivalent(trace, output, unknown))
    throw InputError(output + " is the trace; write to another file");
}

}  // namespace metersim::cli
