#include "cli/help.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

constexpr std::size_t help_width = 100;
constexpr std::size_t help_text_column = 32;

/// `text` broken into lines for a column that starts at `indent`. The first line is not indented.
std::string wrapped(std::string_view text, std::size_t indent) {
  std::string lines;
  std::size_t column = indent;
  for (const std::string_view word : split(text, ' ')) {
    const bool is_first = column == indent;
    const bool fits = column + 1 + word.size() <= help_width;
    if (!is_first && fits) {
      lines += ' ';
      ++column;
    } else if (!is_first) {
      lines += '\n' + std::string(indent, ' ');
      column = indent;
    }
    lines += word;
    column += word.size();
  }
  return lines + '\n';
}

std::string help_row(const std::string& label, const std::string& text) {
  std::string row = "  " + label;
  const bool leaves_a_gap = row.size() + 2 <= help_text_column;
  row += leaves_a_gap ? std::string(help_text_column - row.size(), ' ') : '\n' + std::string(help_text_column, ' ');
  return row + wrapped(text, help_text_column);
}

}  // namespace

std::string help_of(const Definition& command) {
  std::string help = fmt::format("{}Usage: {}\n", wrapped(command.description, 0), command.usage());
  for (const Definition::Group& group : command.groups()) {
    help += fmt::format("\n{}:\n", group.title);
    for (const Parameter* parameter : group.parameters) help += help_row(parameter->label(), parameter->help);
  }
  if (!command.subcommands.empty()) help += "\nSubcommands:\n";
  for (const Definition& subcommand : command.subcommands) help += help_row(subcommand.name, subcommand.description);
  if (!command.footer.empty()) {
    help += '\n';
    for (const std::string_view paragraph : split(command.footer, '\n')) help += wrapped(paragraph, 0);
  }
  if (!command.examples.empty()) help += command.examples.size() == 1 ? "\nExample:\n" : "\nExamples:\n";
  for (const std::string& example : command.examples) help += fmt::format("  {}\n", example);
  return help;
}

}  // namespace metersim::cli
