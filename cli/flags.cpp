#include "cli/flags.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <list>

#include "sim/base/error.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {

struct Command::Node {
  CLI::App* app = nullptr;
  std::string path;  ///< "metersim profile show"
  std::function<int()> action;
  std::vector<std::string>* trailing = nullptr;
};

struct Command::Parser {
  CLI::App app;
  std::list<Node> nodes;  ///< Parents before their children.

  [[nodiscard]] const Node& deepest_given() const {
    const Node* given = &nodes.front();
    for (const Node& node : nodes) {
      if (node.app->parsed()) given = &node;
    }
    return *given;
  }
};

namespace {

std::string describe_extra(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  if (word.starts_with('-')) {
    for (const CLI::Option* option : app.get_options()) {
      for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
    }
    return fmt::format("unknown flag {}{}", word, did_you_mean(split(word, '=')[0], {names.begin(), names.end()}));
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

void Command::flag(const std::string& name, bool& value, const std::string& help) const {
  node_->app->add_flag(name, value, help);
}

void Command::option(const std::string& name, const std::string& placeholder, std::string& value,
                     const std::string& help, Need need) const {
  node_->app->add_option(name, value, help)->type_name(placeholder)->required(need == Need::required);
}

void Command::option(const std::string& name, const std::string& placeholder, std::vector<std::string>& values,
                     const std::string& help, Need need) const {
  CLI::Option* option = node_->app->add_option(name, values, help);
  option->type_name(placeholder)->required(need == Need::required);
  if (name.starts_with('-')) option->allow_extra_args(false);
}

void Command::trailing(std::vector<std::string>& words) const { node_->trailing = &words; }

void Command::footer(const std::string& text) const { node_->app->footer(text); }

void Command::action(std::function<int()> run) const { node_->action = std::move(run); }

int Command::run(std::vector<std::string> arguments) const {
  for (const Node& node : parser_->nodes) {
    const auto dashes = std::ranges::find(arguments, "--");
    if (node.trailing == nullptr || dashes == arguments.end() || arguments.front() != node.app->get_name()) continue;
    node.trailing->assign(dashes + 1, arguments.end());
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
    return parser_->app.exit(shown);
  } catch (const CLI::ParseError& error) {
    const Node& given = parser_->deepest_given();
    const std::vector<std::string> extras = parser_->app.remaining(true);
    throw InputError(fmt::format("{}\nSee `{} --help`.",
                                 extras.empty() ? error.what() : describe_extra(*given.app, extras.front()),
                                 given.path));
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
