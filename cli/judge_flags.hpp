#pragma once

#include "cli/adapter_flags.hpp"
#include "cli/framing_flag.hpp"
#include "cli/outputs.hpp"
#include "harness/suite/runner.hpp"

namespace metersim::cli {

/// The flags of the commands that run a suite: the target, and the report.
struct JudgeFlags {
  std::string target;
  std::string line;
  std::string timeout;
  std::string junit;
  FramingFlag framing;
  AdapterFlags adapter;
  bool allow_writes = false;

  void add_to(const Command& command);
  /// Throws an InputError.
  [[nodiscard]] RunOptions run_options() const { return {.framing = framing.framing(), .allow_writes = allow_writes}; }
  /// `suite` gives the line settings that --line does not. Throws an InputError.
  [[nodiscard]] std::unique_ptr<Device> open_target(const Suite& suite) const;
  /// Call it before anything is sent, with the command's other files. Throws an InputError for a bad --junit,
  /// and for an adapter's flags with no target.
  void begin(CommandFiles files) const;
  /// Prints the failures, the skips and the tally, writes the report, and returns the exit status.
  [[nodiscard]] int conclude(std::span<const Result> results) const;
};

/// One line for the results of one suite on one link.
void print_verdict(std::span<const Result> results);

}  // namespace metersim::cli
