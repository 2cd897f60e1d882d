#include "harness/gauntlet/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

struct Style {
  std::string_view name;
  Colour colour;
  Status status;
};

/// In the order of Verdict.
constexpr std::array<Style, 6> styles{{{"recovered", Colour::green, Status::passed},
                                       {"failed safely", Colour::yellow, Status::passed},
                                       {"WRONG DATA", Colour::red, Status::failed},
                                       {"hung", Colour::red, Status::failed},
                                       {"crashed", Colour::red, Status::failed},
                                       {"not applicable", Colour::dim, Status::skipped}}};

const Style& style_of(Verdict verdict) { return styles.at(static_cast<std::size_t>(verdict)); }

std::string summary_of(std::span<const GauntletRow> rows, bool colour) {
  std::vector<std::string> parts;
  for (const Style& style : styles) {
    const auto count =
        std::ranges::count(rows, style.name, [](const GauntletRow& row) { return name_of(row.verdict); });
    if (count > 0) parts.push_back(paint(fmt::format("{} {}", count, style.name), style.colour, colour));
  }
  return fmt::format("{}: {}\n", counted(rows.size(), "fault"), join(parts, ", "));
}

}  // namespace

std::string_view name_of(Verdict verdict) { return style_of(verdict).name; }

std::string to_table(std::span<const GauntletRow> rows, bool colour) {
  std::vector<std::vector<std::string>> cells{{"FAULT", "VERDICT", "DETAIL"}};
  for (const GauntletRow& row : rows) cells.push_back({row.fault, std::string(name_of(row.verdict)), row.detail});
  const std::string aligned = format_table(cells);
  const auto lines = split(aligned, '\n');
  std::string table = paint(lines.at(0), Colour::bold, colour) + "\n";
  for (std::size_t i = 0; i < rows.size(); ++i) {
    table += paint(trim(lines.at(i + 1)), style_of(rows[i].verdict).colour, colour) + "\n";
    if (!rows[i].repeat.empty()) table += "    " + paint(rows[i].repeat, Colour::dim, colour) + "\n";
  }
  return table + "\n" + summary_of(rows, colour);
}

std::vector<Result> to_results(std::span<const GauntletRow> rows) {
  std::vector<Result> results;
  for (const GauntletRow& row : rows) {
    results.push_back(
        {.suite = "gauntlet",
         .name = row.fault,
         .status = style_of(row.verdict).status,
         .message = fmt::format("{}{}{}", name_of(row.verdict), row.detail.empty() ? "" : ": ", row.detail),
         .details = row.repeat.empty() ? "" : row.repeat + "\n",
         .seconds = to_seconds(row.took)});
  }
  return results;
}

}  // namespace metersim
