#include "cli/flags.hpp"

#include <CLI/CLI.hpp>
#include <list>
#include <sstream>

#include "cli/hints.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {

struct Command::Node {
  CLI::App* app = nullptr;
  std::string path;  ///< "metersim profile show"
  std::function<int()> action;
  std::vector<std::string>* trailing = nullptr;
  std::string footer;
  std::vector<std::string> examples;

  void update_footer() const {
    std::string text = footer;
    if (!examples.empty())
      text += std::string(text.empty() ? "" : "\n\n") + (examples.size() == 1 ? "Example:" : "Examples:");
    for (const std::string& line : examples) text += "\n  " + line;
    app->footer(text);
  }

  [[nodiscard]] Syntax syntax() const {
    Syntax syntax{.command = path, .takes_master = trailing != nullptr};
    for (const CLI::Option* option : app->get_options()) {
      const bool has_value = option->get_expected_max() > 0;
      for (const std::string& name : option->get_lnames()) syntax.flags["--" + name] = has_value;
      for (const std::string& name : option->get_snames()) syntax.flags["-" + name] = has_value;
      if (option->get_positional() && option->get_name() == "METER")
        syntax.takes_meters = app->get_parent()->get_parent() == nullptr;
    }
    return syntax;
  }
};

struct Command::Parser {
  CLI::App app;
  std::list<Node> nodes;  ///< Parents before their children.

  /// The command that the first arguments name, and how many they are.
  [[nodiscard]] std::pair<const Node*, std::size_t> named_by(const std::vector<std::string>& arguments) const {
    const Node* named = &nodes.front();
    std::size_t depth = 0;
    for (const Node& node : nodes) {
      if (depth == arguments.size() || node.path != named->path + " " + arguments[depth]) continue;
      named = &node;
      ++depth;
    }
    return {named, depth};
  }

  /// "; it belongs to run and gauntlet", if the command lacks the flag and others beside it have it. Else nothing.
  [[nodiscard]] std::string owners_of(const Node& given, std::string_view flag) const {
    std::vector<std::string> owners;
    for (const Node& node : nodes) {
      if (node.app->get_parent() == given.app->get_parent() && node.syntax().has(flag))
        owners.push_back(node.app->get_name());
    }
    return owners.empty() || given.syntax().has(flag) ? "" : "; it belongs to " + join(owners, " and ");
  }

  [[nodiscard]] const Node& deepest_given() const {
    const Node* given = &nodes.front();
    for (const Node& node : nodes) {
      if (node.app->parsed()) given = &node;
    }
    return *given;
  }
};

namespace {

/// CLI11 leaves two empty lines between groups, and ends the help without a line end.
std::string without_double_gaps(std::string help) {
  for (std::size_t at = help.find("\n\n\n"); at != std::string::npos; at = help.find("\n\n\n", at)) help.erase(at, 1);
  return help.ends_with('\n') ? help : help + '\n';
}

std::string describe_extra(const CLI::App& app, const std::string& word, const std::string& owners) {
  std::vector<std::string> names;
  if (word.starts_with('-')) {
    for (const CLI::Option* option : app.get_options()) {
      for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
    }
    const std::string nearest = did_you_mean(split(word, '=')[0], {names.begin(), names.end()});
    return fmt::format("unknown flag {}{}", word, owners.empty() ? nearest : owners);
  }
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (names.empty()) return fmt::format("unexpected argument \"{}\"", word);
  return fmt::format("unknown command \"{}\"{}", word, suggest(word, {names.begin(), names.end()}));
}

}  // namespace

Command::Command(const std::string& description, const std::string& version)
    : parser_(std::make_shared<Parser>()), node_(&parser_->nodes.emplace_back(Node{&parser_->app, "metersim"})) {
  parser_->app.name("metersim")->description(description)->require_subcommand(0, 1);
  parser_->app.set_version_flag("--version", "metersim " + version);
  parser_->app.get_formatter()->column_width(34);
}

Command Command::subcommand(const std::string& name, const std::string& description) const {
  CLI::App* app = node_->app->add_subcommand(name, description);
  app->footer("");
  return {parser_, &parser_->nodes.emplace_back(Node{app, node_->path + " " + name})};
}

Command Command::group(const std::string& title) const {
  Command grouped = *this;
  grouped.group_ = title;
  return grouped;
}

void Command::flag(const std::string& name, bool& value, const std::string& help) const {
  node_->app->add_flag(name, value, help)->group(group_);
}

void Command::option(const std::string& name, const std::string& placeholder, std::string& value,
                     const std::string& help, Need need) const {
  node_->app->add_option(name, value, help)->type_name(placeholder)->required(need == Need::required)->group(group_);
}

void Command::option(const std::string& name, const std::string& placeholder, std::vector<std::string>& values,
                     const std::string& help, Need need) const {
  CLI::Option* option = node_->app->add_option(name, values, help);
  option->type_name(placeholder)->required(need == Need::required)->group(group_);
  if (name.starts_with('-')) option->allow_extra_args(false);
}

void Command::trailing(std::vector<std::string>& words) const { node_->trailing = &words; }

void Command::footer(const std::string& text) const {
  node_->footer = text;
  node_->update_footer();
}

void Command::example(const std::string& line) const {
  node_->examples.push_back(line);
  node_->update_footer();
}

void Command::action(std::function<int()> run) const { node_->action = std::move(run); }

int Command::run(std::vector<std::string> arguments) const {
  const auto [named, depth] = parser_->named_by(arguments);
  const std::string hint = hint_for(named->syntax(), std::span(arguments).subspan(depth));
  if (!hint.empty()) throw InputError(fmt::format("{}\nSee `{} --help`.", hint, named->path));
  if (const auto dashes = std::ranges::find(arguments, "--"); named->trailing != nullptr && dashes != arguments.end()) {
    named->trailing->assign(dashes + 1, arguments.end());
    arguments.erase(dashes, arguments.end());
  }
  if (!arguments.empty() && arguments.front() == "help") {
    arguments.erase(arguments.begin());
    arguments.emplace_back("--help");
  }
  std::reverse(arguments.begin(), arguments.end());
  try {
    parser_->app.parse(arguments);
  } catch (const CLI::Success& shown) {
    std::ostringstream out;
    const int status = parser_->app.exit(shown, out);
    print(without_double_gaps(out.str()));
    return status;
  } catch (const CLI::ParseError& error) {
    const Node& given = parser_->deepest_given();
    const std::vector<std::string> extras = parser_->app.remaining(true);
    std::string cause = error.what();
    if (!extras.empty())
      cause = describe_extra(*given.app, extras.front(), parser_->owners_of(given, split(extras.front(), '=')[0]));
    throw InputError(fmt::format("{}\nSee `{} --help`.", cause, given.path));
  }
  const Node& given = parser_->deepest_given();
  if (given.action) return given.action();
  throw InputError("a command is needed\n" +
                   (given.app->get_parent() == nullptr ? given.app->help() : given.app->help("metersim")));
}

double number_flag(const std::string& name, const std::string& text, double min, double max) {
  const auto number = parse_number(text);
  if (number && *number >= min && *number <= max) return static_cast<double>(*number);
  throw InputError(fmt::format("{}: expected a number from {} to {}, found \"{}\"", name, format_number(min),
                               format_number(max), text));
}

std::int64_t integer_flag(const std::string& name, const std::string& text, std::int64_t min, std::int64_t max) {
  const auto number = parse_integer(text);
  if (number && *number >= min && *number <= max) return *number;
  throw InputError(fmt::format("{}: expected a whole number from {} to {}, found \"{}\"", name, min, max, text));
}

}  // namespace metersim::cli
