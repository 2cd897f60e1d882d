#include "cli/definition.hpp"

#include <algorithm>

#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

/// What the help calls a positional argument.
const std::string& shown_name(const Parameter& argument) {
  return argument.placeholder.empty() ? argument.name : argument.placeholder;
}

}  // namespace

std::vector<std::string_view> Parameter::spellings() const {
  if (is_positional()) return {};
  return split(name, ',');
}

std::string Parameter::label() const {
  std::string text = is_positional() ? shown_name(*this) : name;
  if (!is_positional() && takes_value()) text += " " + placeholder;
  return is_repeatable() ? text + " ..." : text;
}

const Definition* Definition::subcommand(std::string_view word) const {
  const auto found = std::ranges::find(subcommands, word, &Definition::name);
  return found == subcommands.end() ? nullptr : &*found;
}

const Parameter* Definition::flag(std::string_view spelling) const {
  for (const Parameter& parameter : parameters) {
    if (std::ranges::count(parameter.spellings(), spelling) != 0) return &parameter;
  }
  return nullptr;
}

std::string Definition::usage() const {
  std::string text = path + " [OPTIONS]";
  for (const Parameter& parameter : parameters) {
    if (parameter.is_positional()) {
      const std::string word = shown_name(parameter) + (parameter.is_repeatable() ? "..." : "");
      text += parameter.is_required ? " " + word : " [" + word + "]";
    } else if (parameter.is_required) {
      text += " " + std::string(parameter.spellings().back()) + " " + parameter.placeholder;
    }
  }
  if (!subcommands.empty()) text += " SUBCOMMAND";
  if (trailing != nullptr) text += " -- COMMAND...";
  return text;
}

std::vector<Definition::Group> Definition::groups() const {
  std::vector<Group> found{{"Arguments", {}}};
  for (const Parameter& parameter : parameters) {
    if (!parameter.is_listed()) continue;
    auto group = parameter.is_positional() ? found.begin() : std::ranges::find(found, parameter.group, &Group::title);
    if (group == found.end()) group = found.insert(found.end(), {parameter.group, {}});
    group->parameters.push_back(&parameter);
  }
  std::erase_if(found, [](const Group& group) { return group.parameters.empty(); });
  return found;
}

}  // namespace metersim::cli
