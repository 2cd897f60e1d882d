#include "harness/table/sheet/cutting.hpp"

#include <functional>

#include "harness/table/grid/cell_lines.hpp"
#include "harness/table/grid/csv.hpp"
#include "harness/table/grid/markup.hpp"
#include "harness/table/grid/poll_list.hpp"
#include "harness/table/pasted/pasted.hpp"
#include "harness/table/sheet/headers.hpp"
#include "harness/table/words/address_cell.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

/// A way to cut text into cells.
struct Cutter {
  std::string description;
  char separator = 0;
  std::function<Grid(std::string_view)> cut;
};

Cutter separated_by(char separator) {
  const auto cut = [separator](std::string_view text) {
    Grid grid = read_separated(text, separator);
    // Tabs and bars come from pasted text and Markdown as well, where a quote is only a quote.
    const bool may_be_unquoted = separator == '\t' || separator == '|';
    return grid.flaw.empty() || !may_be_unquoted ? grid : read_separated(text, separator, Quoting::none);
  };
  return {"cells are separated by " + (separator == '\t' ? "tabs" : cited({&separator, 1})), separator, cut};
}

/// On a tie the earlier one wins.
std::vector<Cutter> all_cutters(const ImportOptions& options) {
  const std::string one_on_each_line = "each cell is a line, and a row's number is its first line";
  return {separated_by('\t'),
          separated_by(';'),
          separated_by(','),
          separated_by('|'),
          {"cells are those of HTML tables, and a row's number is its line", 0, read_html},
          {one_on_each_line, 0, read_tabbed_lines},
          {one_on_each_line, 0, [&](std::string_view text) { return read_counted_lines(text, options); }},
          {"cells are separated by spaces, and a row's number is its line", spaces,
           [&](std::string_view text) { return read_pasted(text, options); }}};
}

bool is_export(Rows rows) {
  return !rows.empty() && rows.front().text(index_of(Field::addressing)) == name_of(Field::addressing);
}

Grid cut_and_clean(const Cutter& cutter, std::string_view text) {
  Grid grid = cutter.cut(text);
  // In a table that metersim wrote, text that looks like markup is the user's own.
  if (is_export(grid.rows)) return grid;
  for (Row& row : grid.rows) {
    for (Cell& cell : row.cells) {
      if (!cell.literal) cell.text = without_markup(std::move(cell.text));
    }
    std::erase_if(row.cells, [](const Cell& cell) { return cell.text.empty(); });
  }
  const auto is_rule = [](const Cell& cell) { return cell.text.find_first_not_of("-:=+ ") == std::string::npos; };
  std::erase_if(grid.rows, [&](const Row& row) { return std::ranges::all_of(row.cells, is_rule); });
  flatten_poll_list(grid.rows);
  return grid;
}

/// Whether it has a header, and how many rows have an address and are as wide as most.
struct Merit {
  bool has_header = false;
  std::size_t rows = 0;
};

Merit merit_of(Rows rows, const ImportOptions& options) {
  const std::vector<Block> blocks = find_headers(rows, options);
  std::map<std::size_t, std::size_t> rows_by_width;
  std::size_t addressed = 0;
  std::size_t alike = 0;
  for (const Row& row : rows.subspan(blocks.empty() ? 0 : blocks.front().body)) {
    if (row.cells.size() < 2 || std::ranges::none_of(row.cells, is_address, &Cell::text)) continue;
    ++addressed;
    alike = std::max(alike, ++rows_by_width[row.width]);
  }
  return {!blocks.empty(), blocks.empty() ? alike : addressed};
}

bool is_better(const Merit& challenger, const Merit& best) {
  const bool is_table = challenger.has_header && challenger.rows > 0;
  if (is_table != (best.has_header && best.rows > 0)) return is_table;
  if (challenger.rows == 0 && best.rows == 0) return challenger.has_header && !best.has_header;
  // Splitting at spaces finds a few more numbers in any text, so a later way must be clearly better.
  return challenger.rows * 2 > best.rows * 3;
}

/// Takes a spreadsheet's "sep=;" line off `text`.
std::optional<char> take_declared_separator(std::string_view& text) {
  const std::size_t start = text.starts_with('"') ? 1 : 0;
  if (text.size() < start + 5 || lower(text.substr(start, 4)) != "sep=") return std::nullopt;
  const char separator = text[start + 4];
  if (!is_ascii(separator) || separator == '\r' || separator == '\n') return std::nullopt;
  text.remove_prefix(std::min(text.find_first_of("\r\n"), text.size()));
  text.remove_prefix(std::min<std::size_t>(text.starts_with("\r\n") ? 2 : 1, text.size()));
  return separator;
}

Cutter choose_cutter(std::string_view text, std::optional<char> given, const ImportOptions& options) {
  constexpr std::size_t sample_size = 131072;
  const std::vector<Cutter> cutters = all_cutters(options);
  if (given) return *given == spaces ? cutters.back() : separated_by(*given);
  const Cutter* best = &*std::ranges::find(cutters, ',', &Cutter::separator);
  Merit best_merit;
  for (const Cutter& cutter : cutters) {
    const Grid sample = cut_and_clean(cutter, text.substr(0, sample_size));
    // Our own header settles it. The lines inside a quoted cell could otherwise outnumber the rows.
    if (is_export(sample.rows)) return cutter;
    const Merit merit = merit_of(sample.rows, options);
    // Pasted text is the last resort: it makes something of nearly anything.
    const bool is_needless = cutter.separator == spaces && best_merit.has_header && best_merit.rows * 4 > merit.rows;
    if (is_needless || !is_better(merit, best_merit)) continue;
    best = &cutter;
    best_merit = merit;
  }
  return *best;
}

}  // namespace

CutTable cut_into_cells(std::string_view text, const ImportOptions& options, Findings& findings) {
  const auto declared = take_declared_separator(text);
  const Cutter cutter = choose_cutter(text, options.separator ? options.separator : declared, options);
  Grid grid = cut_and_clean(cutter, text);
  if (!grid.flaw.empty()) findings.stop(grid.flaw);
  findings.note(cutter.description + " (--separator)");
  return {std::move(grid.rows), cutter.separator == ','};
}

}  // namespace metersim::table
