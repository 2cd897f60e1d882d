#include "cli/parser.hpp"

#include <CLI/CLI.hpp>

#include "cli/hints.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

InputError usage_error(const Definition& command, std::string_view cause) {
  return InputError(fmt::format("{}\nSee `{} --help`.", cause, command.path));
}

Syntax syntax_of(const Definition& command) {
  Syntax syntax{.command = command.path, .takes_master = command.trailing != nullptr};
  const bool is_top_level = command.parent != nullptr && command.parent->parent == nullptr;
  for (const Parameter& parameter : command.parameters) {
    for (const std::string_view spelling : parameter.spellings())
      syntax.flags.emplace(spelling, parameter.takes_value());
    if (parameter.name == "METER") syntax.takes_meters = is_top_level;
  }
  return syntax;
}

/// "; it belongs to run and gauntlet", if the command lacks the flag and others beside it have it. Else nothing.
std::string owners_of(const Definition& command, std::string_view flag) {
  if (command.parent == nullptr || command.flag(flag) != nullptr) return "";
  std::vector<std::string> owners;
  for (const Definition& sibling : command.parent->subcommands) {
    if (sibling.flag(flag) != nullptr) owners.push_back(sibling.name);
  }
  return owners.empty() ? "" : "; it belongs to " + join(owners, " and ");
}

std::string describe_extra(const Definition& command, const std::string& word) {
  std::vector<std::string_view> known;
  if (word.starts_with('-')) {
    for (const Parameter& parameter : command.parameters) {
      if (!parameter.is_positional()) known.push_back(parameter.spellings().back());
    }
    const std::string_view flag = split(word, '=')[0];
    const std::string owners = owners_of(command, flag);
    return fmt::format("unknown flag {}{}", word, owners.empty() ? did_you_mean(flag, known) : owners);
  }
  for (const Definition& subcommand : command.subcommands) known.push_back(subcommand.name);
  if (known.empty()) return fmt::format("unexpected argument \"{}\"", word);
  return fmt::format("unknown command \"{}\"{}", word, suggest(word, known));
}

void declare(CLI::App& app, const Parameter& parameter) {
  if (auto* const* on = std::get_if<bool*>(&parameter.variable)) {
    app.add_flag(parameter.name, **on);
  } else if (auto* const* value = std::get_if<std::string*>(&parameter.variable)) {
    app.add_option(parameter.name, **value)->type_name(parameter.placeholder)->required(parameter.is_required);
  } else if (auto* const* values = std::get_if<std::vector<std::string>*>(&parameter.variable)) {
    CLI::Option* option = app.add_option(parameter.name, **values);
    option->type_name(parameter.placeholder)->required(parameter.is_required);
    if (!parameter.is_positional()) option->allow_extra_args(false);
  }
}

/// Leaves out the subcommands that no argument names, since declaring them all would slow every start.
void declare(CLI::App& app, const Definition& command, const std::vector<std::string>& arguments) {
  for (const Parameter& parameter : command.parameters) declare(app, parameter);
  for (const Definition& subcommand : command.subcommands) {
    if (std::ranges::count(arguments, subcommand.name) != 0)
      declare(*app.add_subcommand(subcommand.name), subcommand, arguments);
  }
}

const Definition* deepest_given(const CLI::App& app, const Definition* command) {
  const std::vector<CLI::App*> given = app.get_subcommands();
  if (given.empty()) return command;
  return deepest_given(*given.back(), command->subcommand(given.back()->get_name()));
}

/// Throws for a habit from another tool. Moves the master's command out of the arguments.
void screen(const Definition& root, std::vector<std::string>& arguments) {
  const Definition* named = &root;
  std::span<const std::string> rest = arguments;
  while (!rest.empty() && named->subcommand(rest.front()) != nullptr) {
    named = named->subcommand(rest.front());
    rest = rest.subspan(1);
  }
  const std::string hint = hint_for(syntax_of(*named), rest);
  if (!hint.empty()) throw usage_error(*named, hint);
  const auto dashes = std::ranges::find(arguments, "--");
  if (named->trailing == nullptr || dashes == arguments.end()) return;
  named->trailing->assign(dashes + 1, arguments.end());
  arguments.erase(dashes, arguments.end());
}

}  // namespace

Invocation parse_arguments(const Definition& root, std::vector<std::string> arguments) {
  screen(root, arguments);
  if (!arguments.empty() && arguments.front() == "help") {
    arguments.erase(arguments.begin());
    arguments.emplace_back("--help");
  }
  CLI::App app;
  app.require_subcommand(0, 1);
  app.set_version_flag("--version", std::string());
  declare(app, root, arguments);
  std::ranges::reverse(arguments);  // CLI11 takes them from the back.
  try {
    app.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    return {Invocation::Kind::help, deepest_given(app, &root)};
  } catch (const CLI::CallForVersion&) {
    return {Invocation::Kind::version, &root};
  } catch (const CLI::ParseError& error) {
    const Definition& given = *deepest_given(app, &root);
    const std::vector<std::string> extras = app.remaining(true);
    throw usage_error(given, extras.empty() ? error.what() : describe_extra(given, extras.front()));
  }
  return {Invocation::Kind::run, deepest_given(app, &root)};
}

}  // namespace metersim::cli
