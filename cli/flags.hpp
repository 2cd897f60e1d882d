#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sim/base/error.hpp"

namespace metersim::cli {

namespace exit_status {
inline constexpr int passed = 0;
inline constexpr int failed = 1;
inline constexpr int bad_input = 2;
}  // namespace exit_status

/// A command or subcommand being declared. It keeps CLI11, which is slow to compile, in one file.
///
/// A `name` is "--flag", "-o,--output", or a bare word for a positional argument. The variables must outlive the parse:
/// keep them in a shared_ptr that the action captures.
class Command {
 public:
  enum class Need : bool { optional, required };

  Command(const std::string& description, const std::string& version);

  [[nodiscard]] Command subcommand(const std::string& name, const std::string& description) const;

  /// The same command. Flags that are added through it stand under this title in the help.
  [[nodiscard]] Command group(const std::string& title) const;
  /// The same for flags that the help leaves out, because the command knows them only to explain why it refuses them.
  [[nodiscard]] Command unlisted() const { return group(""); }

  void flag(const std::string& name, bool& value, const std::string& help) const;
  void option(const std::string& name, const std::string& placeholder, std::string& value, const std::string& help,
              Need need = Need::optional) const;
  /// Repeatable, or a list of positional arguments.
  void option(const std::string& name, const std::string& placeholder, std::vector<std::string>& values,
              const std::string& help, Need need = Need::optional) const;
  /// Takes the words after "--", which are never read as flags.
  void trailing(std::vector<std::string>& words) const;
  /// Text under the flags in the help.
  void footer(const std::string& text) const;
  /// A whole command line, for the end of the help.
  void example(const std::string& line) const;
  /// What to do when this is the command given. It returns the exit status, and may throw an InputError.
  void action(std::function<int()> run) const;

  /// Parses the arguments and runs the chosen action.
  [[nodiscard]] int run(std::vector<std::string> arguments) const;

 private:
  struct Parser;
  struct Node;
  Command(std::shared_ptr<Parser> parser, Node* node) : parser_(std::move(parser)), node_(node) {}

  std::shared_ptr<Parser> parser_;
  Node* node_;
  std::string group_ = "Options";
};

/// Throws an InputError that starts with the flag.
template <typename Read>
auto read_flag(const std::string& flag, const std::string& value, Read read) {
  try {
    return read(value);
  } catch (const InputError& error) {
    throw InputError(flag + " " + value + ": " + error.what());
  }
}

/// A flag's text as a number within bounds. Throws an InputError that names the flag.
double number_flag(const std::string& name, const std::string& text, double min, double max);
std::int64_t integer_flag(const std::string& name, const std::string& text, std::int64_t min, std::int64_t max);

}  // namespace metersim::cli
