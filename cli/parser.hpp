#pragma once

#include "cli/definition.hpp"

namespace metersim::cli {

/// What a command line asks for.
struct Invocation {
  enum class Kind : std::uint8_t { run, help, version };

  Kind kind = Kind::run;
  const Definition* command = nullptr;
};

/// Fills the variables of the command that the arguments name. Throws an InputError that says what to write instead.
/// CLI11, which is slow to compile, stays behind this function.
Invocation parse_arguments(const Definition& root, std::vector<std::string> arguments);

}  // namespace metersim::cli
