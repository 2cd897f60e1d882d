#include "cli/flags.hpp"

#include <algorithm>
#include <stdexcept>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {

Command::Command(Definition& definition) : definition_(&definition) {
  definition.parameters.push_back({.name = "-h,--help", .help = "Print this help", .group = group_});
}

Command Command::subcommand(const std::string& name, const std::string& description) const {
  return Command(definition_->subcommands.emplace_back(Definition{
      .name = name, .path = definition_->path + " " + name, .description = description, .parent = definition_}));
}

Command Command::group(const std::string& title) const {
  Command grouped = *this;
  grouped.group_ = title;
  return grouped;
}

void Command::flag(const std::string& name, bool& value, const std::string& help) const {
  definition_->parameters.push_back({name, "", help, group_, &value});
}

void Command::option(const std::string& name, const std::string& placeholder, std::string& value,
                     const std::string& help, Need need) const {
  definition_->parameters.push_back({name, placeholder, help, group_, &value, need == Need::required});
}

void Command::option(const std::string& name, const std::string& placeholder, std::vector<std::string>& values,
                     const std::string& help, Need need) const {
  definition_->parameters.push_back({name, placeholder, help, group_, &values, need == Need::required});
}

void Command::offer(const std::string& name, Choices choices) const {
  const auto parameter = std::ranges::find(definition_->parameters, name, &Parameter::name);
  if (parameter == definition_->parameters.end()) throw std::logic_error(definition_->path + " has no " + name);
  parameter->choices = std::move(choices);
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
