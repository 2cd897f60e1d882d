#include "harness/table/grid/csv.hpp"

#include <algorithm>
#include <optional>

#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

constexpr std::size_t most_cells = 4'000'000;

/// Takes a quoted part, whose opening quote is gone, off `text`. Nothing if it never closes.
std::optional<std::string> take_quoted(std::string_view& text) {
  std::string inside;
  for (std::size_t quote = text.find('"'); quote != std::string_view::npos; quote = text.find('"')) {
    inside += text.substr(0, quote);
    text.remove_prefix(quote + 1);
    if (!text.starts_with('"')) return inside;
    inside += '"';
    text.remove_prefix(1);
  }
  return std::nullopt;
}

/// Takes one cell off `text`, up to what ends it. Nothing if its quotes do not pair up.
std::optional<std::string> take_cell(std::string_view& text, char separator, Quoting quoting) {
  const auto take_plain = [&] {
    const std::string_view plain(
        text.begin(), std::ranges::find_if(text, [&](char c) { return c == separator || c == '\r' || c == '\n'; }));
    text.remove_prefix(plain.size());
    return std::string(plain);
  };
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  if (quoting == Quoting::none) return take_plain();
  if (text.starts_with("=\"")) text.remove_prefix(1);  // ="0100" keeps zeros in a spreadsheet.
  if (!text.starts_with('"')) return take_plain();
  text.remove_prefix(1);
  auto inside = take_quoted(text);
  const std::string rest = take_plain();
  if (!inside || strip(rest).empty()) return inside;
  // Text after the closing quote: pasted prose, unless the quote ran on into later rows.
  if (inside->find_first_of("\r\n") != std::string::npos) return std::nullopt;
  return '"' + *inside + '"' + rest;
}

}  // namespace

Grid read_separated(std::string_view text, char separator, Quoting quoting) {
  Grid grid;
  std::size_t cells = 0;
  for (std::size_t number = 1; !text.empty(); ++number) {
    Row row{number, 0, {}};
    for (bool more = true; more;) {
      const auto cell = take_cell(text, separator, quoting);
      if (!cell || cells + row.cells.size() >= most_cells) {
        grid.flaw = fmt::format("row {}, column {}: {}", number, column_letters(row.width),
                                cell ? fmt::format("the table has more than the limit of {} cells", most_cells)
                                     : "the quote that opens this cell is not closed");
        return grid;
      }
      row.add(*cell);
      more = text.starts_with(separator);
      text.remove_prefix(std::min<std::size_t>(text.starts_with("\r\n") ? 2 : 1, text.size()));
    }
    cells += row.cells.size();
    if (!row.cells.empty()) grid.rows.push_back(std::move(row));
  }
  return grid;
}

std::string quoted_cell(std::string_view text) {
  // Semicolons and tabs too: a spreadsheet set to split at them must not find a new cell there.
  if (text.find_first_of(",;\t\"\r\n") == std::string_view::npos) return std::string(text);
  std::string out = "\"";
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  return out + '"';
}

}  // namespace metersim::table
