#pragma once

#include <filesystem>
#include <string>

namespace metersim::cli {

/// What files made from a trace call it: its name without folders.
inline std::string trace_title(const std::string& path) {
  return path == "-" ? "standard input" : std::filesystem::path(path).filename().string();
}

}  // namespace metersim::cli
