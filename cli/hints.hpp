#pragma once

#include <map>
#include <span>
#include <string>

namespace metersim::cli {

/// What a command takes.
struct Syntax {
  std::string command;                             ///< "metersim serve"
  std::map<std::string, bool, std::less<>> flags;  ///< Whether each takes a value.
  bool takes_meters = false;                       ///< As its positional arguments.
  bool takes_master = false;                       ///< A command after --.

  [[nodiscard]] bool has(std::string_view flag) const { return flags.contains(flag); }
};

/// Looks for the mistakes that the habits of other Modbus tools lead to, and says what to write instead. Empty if it
/// finds none; the arguments may still be wrong.
std::string hint_for(const Syntax& syntax, std::span<const std::string> arguments);

}  // namespace metersim::cli
