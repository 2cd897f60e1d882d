#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/definition.hpp"
#include "sim/base/error.hpp"

namespace metersim::cli {

namespace exit_status {
inline constexpr int passed = 0;
inline constexpr int failed = 1;
inline constexpr int bad_input = 2;
}  // namespace exit_status

/// Fills in the Definition of a command or subcommand.
///
/// A `name` is "--flag", "-o,--output", or a bare word for a positional argument. The variables must outlive the parse:
/// keep them in a shared_ptr that the action captures.
class Command {
 public:
  enum class Need : bool { optional, required };

  explicit Command(Definition& definition);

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
  /// What completion offers as the value of an option that has been added.
  void offer(const std::string& name, Choices choices) const;
  /// Takes the words after "--", which are never read as flags.
  void trailing(std::vector<std::string>& words) const { definition_->trailing = &words; }
  /// Text under the flags in the help. A line end starts a new paragraph.
  void footer(const std::string& text) const { definition_->footer = text; }
  /// A whole command line, for the help and the manual page.
  void example(const std::string& line) const { definition_->examples.push_back(line); }
  /// What to do when this is the command given. It returns the exit status, and may throw an InputError.
  void action(std::function<int()> run) const { definition_->action = std::move(run); }

 private:
  Definition* definition_;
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
