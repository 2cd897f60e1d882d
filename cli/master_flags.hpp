#pragma once

#include "cli/flags.hpp"
#include "harness/master/launch.hpp"

namespace metersim::cli {

/// The flags of the commands that run a master.
struct MasterFlags {
  std::vector<std::string> words;
  std::string timeout;
  std::string junit;
  bool no_preload = false;

  void add_to(const Command& command, const std::string& timeout_help);
  /// Throws an InputError.
  [[nodiscard]] MasterSpec spec() const;
};

}  // namespace metersim::cli
