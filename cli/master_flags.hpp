#pragma once

#include "cli/flags.hpp"
#include "harness/master/launch.hpp"
#include "harness/readings/readings.hpp"

namespace metersim::cli {

/// The time that a flag gives in seconds; nothing if it was not given. Throws an InputError.
std::optional<Duration> seconds_flag(const std::string& name, const std::string& text);

/// The flags of the commands that run a master.
struct MasterFlags {
  std::vector<std::string> words;
  std::string timeout;
  std::string junit;
  std::string readings;
  bool no_preload = false;

  void add_to(const Command& command, const std::string& timeout_help, const std::string& readings_help);
  /// Throws an InputError.
  [[nodiscard]] MasterSpec spec() const;
  /// Nothing without --readings. Throws an InputError.
  [[nodiscard]] std::optional<Readings> moving_readings() const;
};

}  // namespace metersim::cli
