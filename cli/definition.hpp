#pragma once

#include <functional>
#include <list>
#include <string>
#include <variant>
#include <vector>

namespace metersim::cli {

/// The words that completion offers for a parameter. They are listed only when they are asked for.
using Choices = std::function<std::vector<std::string_view>()>;

/// A flag, or a positional argument.
struct Parameter {
  /// Where its value goes. The help flag and the version flag have none.
  using Variable = std::variant<std::monostate, bool*, std::string*, std::vector<std::string>*>;

  std::string name;         ///< "--flag", "-o,--output", or a bare word for a positional argument.
  std::string placeholder;  ///< Of its value. Words with | between them are its choices.
  std::string help;
  std::string group;  ///< Its title in the help. Empty if the help leaves it out.
  Variable variable;
  bool is_required = false;
  Choices choices;

  [[nodiscard]] bool is_positional() const { return !name.starts_with('-'); }
  [[nodiscard]] bool is_listed() const { return !group.empty(); }
  [[nodiscard]] bool is_repeatable() const { return std::holds_alternative<std::vector<std::string>*>(variable); }
  [[nodiscard]] bool takes_value() const { return is_repeatable() || std::holds_alternative<std::string*>(variable); }
  /// "-o" and "--output". None for a positional argument.
  [[nodiscard]] std::vector<std::string_view> spellings() const;
  /// "-o,--output FILE", "--tcp PORT ...", "METER ..."
  [[nodiscard]] std::string label() const;
};

/// All that is known of a command. The parser, the help, the manual page and the completion are made from it.
struct Definition {
  std::string name;
  std::string path;  ///< "metersim profile show"
  std::string description;
  std::vector<Parameter> parameters;
  std::vector<std::string>* trailing = nullptr;  ///< Where the words after "--" go, if it takes a master's command.
  std::string footer;
  std::vector<std::string> examples;
  std::function<int()> action;
  const Definition* parent = nullptr;
  std::list<Definition> subcommands;  ///< A list, so that a Command can point to one while more are added.

  /// Null if there is none.
  [[nodiscard]] const Definition* subcommand(std::string_view word) const;
  [[nodiscard]] const Parameter* flag(std::string_view spelling) const;

  /// "metersim run [OPTIONS] [METER...] -- COMMAND..."
  [[nodiscard]] std::string usage() const;

  struct Group {
    std::string title;
    std::vector<const Parameter*> parameters;
  };
  /// The listed parameters: the positional ones, then each group of flags in the order of its first use.
  [[nodiscard]] std::vector<Group> groups() const;
};

}  // namespace metersim::cli
