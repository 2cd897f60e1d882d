#include "cli/completion.hpp"

#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

using Candidates = std::vector<std::string_view>;

Candidates values_of(const Parameter& parameter) {
  if (parameter.choices) return parameter.choices();
  const bool lists_its_choices = parameter.placeholder.find('|') != std::string::npos;
  return lists_its_choices ? split(parameter.placeholder, '|') : Candidates{};
}

Candidates long_flags_of(const Definition& command) {
  Candidates flags;
  for (const Parameter& parameter : command.parameters) {
    if (parameter.is_listed() && !parameter.is_positional()) flags.push_back(parameter.spellings().back());
  }
  return flags;
}

Candidates arguments_of(const Definition& command) {
  Candidates arguments;
  for (const Definition& subcommand : command.subcommands) arguments.push_back(subcommand.name);
  for (const Parameter& parameter : command.parameters) {
    if (parameter.is_positional()) return values_of(parameter);
  }
  return arguments;
}

Candidates candidates_after(const Definition& root, std::span<const std::string> words, bool wants_flag) {
  const Definition* command = &root;
  const Parameter* awaits_value = nullptr;
  for (const std::string& word : words) {
    if (awaits_value != nullptr) {
      // Bash makes three words of --flag=value.
      if (word != "=") awaits_value = nullptr;
    } else if (word == "--") {
      return {};  // The rest is the master's own command.
    } else if (const Definition* subcommand = command->subcommand(word)) {
      command = subcommand;
    } else if (const Parameter* flag = command->flag(word); flag != nullptr && flag->takes_value()) {
      awaits_value = flag;
    }
  }
  if (awaits_value != nullptr) return values_of(*awaits_value);
  // Bash also ends a word at the marks inside a value, as in delay:ms=50 and sdm630@2.
  const bool is_inside_value = !words.empty() && (words.back() == ":" || words.back() == "=" || words.back() == "@");
  if (is_inside_value) return {};
  return wants_flag ? long_flags_of(*command) : arguments_of(*command);
}

}  // namespace

std::vector<std::string_view> completions(const Definition& root, std::span<const std::string> words,
                                          std::string_view prefix) {
  Candidates candidates = candidates_after(root, words, prefix.starts_with('-'));
  std::erase_if(candidates, [&](std::string_view candidate) { return !candidate.starts_with(prefix); });
  return candidates;
}

}  // namespace metersim::cli
