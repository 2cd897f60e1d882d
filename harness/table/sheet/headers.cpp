#include "harness/table/sheet/headers.hpp"

#include <algorithm>

#include "harness/table/sheet/contents.hpp"
#include "harness/table/words/address_cell.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

constexpr std::size_t widest_table = 256;

bool holds_number(const Cell& cell) { return is_digit(cell.text[0]) && is_address(cell.text); }

/// Manuals draw their frames as tables, with an address and a function code among the titles.
bool titles_a_frame(const Row& row) {
  const auto titles_a_check = [](const Cell& cell) {
    return mentions(key_of(cell.text), "crc|checksum|errorcheck|校验码|效验码");
  };
  const auto titles_words = [](const Cell& cell) {
    const auto heading = heading_of(cell.text);
    return heading && heading->is_exact() && (heading->field == Field::name || heading->field == Field::description);
  };
  return std::ranges::any_of(row.cells, titles_a_check) && std::ranges::none_of(row.cells, titles_words);
}

std::size_t count_titles(const Row& row, const ImportOptions& options) {
  const auto is_title = [&](const Cell& cell) { return heading_of(cell.text, options).has_value(); };
  return static_cast<std::size_t>(std::ranges::count_if(row.cells, is_title));
}

/// Whether a row is made of words that could be titles.
bool may_be_header(const Row& row) {
  if (row.cells.size() < 2 || row.cells.size() > widest_table) return false;
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(row.cells, holds_number));
  if (numbers * 3 > row.cells.size() || holds_number(row.cells.front())) return false;
  const bool is_setting_and_value = row.cells.size() == 2 && row.cells.front().text.ends_with(':');
  return !is_setting_and_value && !titles_a_frame(row) &&
         std::ranges::none_of(row.cells, is_marked_address, &Cell::text);
}

/// The less a title says, the more the rows below must show.
bool titles_addresses(const Cell& title, const Row& row, Rows below, const ImportOptions& options) {
  const bool has_only_words = std::ranges::none_of(row.cells, holds_number);
  const auto heading = heading_of(title.text, options);
  if (!heading) {
    const auto has_evident = [&](const Row& next) { return is_evident_address(next.text(title.column)); };
    const Rows next_rows = below.first(std::min<std::size_t>(below.size(), 4));
    if (!has_only_words || std::ranges::count_if(next_rows, has_evident) < 2) return false;
    return count_titles(row, options) * 2 >= row.cells.size();
  }
  const bool says_address = heading->field == Field::address;
  if (says_address && heading->is_exact() && has_only_words) return true;
  // "Registers" may title addresses or lengths.
  if (!says_address && key_of(title.text) != "registers") return false;
  return std::ranges::any_of(below, [&](const Row& next) { return is_address(next.text(title.column)); });
}

/// Whether the first row titles an address column and one more.
bool is_header(Rows from_here, const ImportOptions& options) {
  constexpr std::size_t most_rows_before_address = 24;
  const Row& row = from_here.front();
  if (!may_be_header(row)) return false;
  const Rows below = from_here.subspan(1, std::min(from_here.size() - 1, most_rows_before_address));
  if (std::ranges::none_of(row.cells, [&](const Cell& title) { return titles_addresses(title, row, below, options); }))
    return false;
  const auto exact_titles =
      std::ranges::count_if(row.cells, [&](const Cell& cell) { return is_whole_title(cell.text, options); });
  if (is_comment(row)) return exact_titles >= 2;
  return count_titles(row, options) >= 2 || (!options.columns.empty() && exact_titles > 0);
}

/// "Hex" and "Dec" under "Address".
bool is_second_line(const Row& row, const Row& header, const ImportOptions& options) {
  const bool may_be_titles =
      row.number == header.number + 1 && row.cells.size() >= 2 && std::ranges::none_of(row.cells, holds_number);
  const auto splits_a_title = [&](const Cell& cell) { return header.at(cell.column) == nullptr; };
  return may_be_titles && std::ranges::any_of(row.cells, splits_a_title) && count_titles(row, options) > 0 &&
         std::ranges::none_of(row.cells, is_address, &Cell::text);
}

Layout titled_by(const Row& header) {
  Layout layout{.header_row = header.number, .width = header.width};
  for (const Cell& cell : header.cells) layout.titles[cell.column] = cell.text;
  return layout;
}

void add_second_line(Layout& layout, const Row& header, const Row& second) {
  for (const Cell& cell : second.cells) {
    const auto after = std::ranges::upper_bound(header.cells, cell.column, {}, &Cell::column);
    const std::string group = after == header.cells.begin() ? "" : std::prev(after)->text + " ";
    const auto own = heading_of(cell.text);
    const bool stands_alone = own && own->is_exact() && own->field != Field::address && own->field != Field::bytes;
    layout.titles[cell.column] = stands_alone ? cell.text : group + cell.text;
  }
  layout.width = std::max(layout.width, second.width);
}

bool same_titles(const Layout& a, const Layout& b) {
  return std::ranges::equal(a.titles, b.titles, [](const auto& x, const auto& y) {
    return x.first == y.first && key_of(x.second) == key_of(y.second);
  });
}

/// The table that starts at the first address in a column. The row above is its header, if it has words there.
std::optional<Block> block_from_column(Rows rows, std::size_t column) {
  const auto has_address = [&](const Row& row) {
    return row.cells.size() > 1 && !is_comment(row) && is_address(row.text(column));
  };
  const auto first = std::ranges::find_if(rows, has_address);
  if (first == rows.end()) return std::nullopt;
  const auto body = static_cast<std::size_t>(first - rows.begin());
  const auto is_title_row = [&](const Row& row) {
    return row.cells.size() > 1 && !is_comment(row) && !is_placeholder(row.text(column));
  };
  for (std::size_t above = body; above > 0; --above) {
    if (is_title_row(rows[above - 1])) return Block{titled_by(rows[above - 1]), above - 1, above};
  }
  return Block{{.width = std::ranges::max(rows, {}, &Row::width).width}, body, body};
}

}  // namespace

std::optional<std::size_t> chosen_column(const Layout& layout, const std::string& choice) {
  if (choice.empty()) return std::nullopt;
  for (const auto& [column, title] : layout.titles) {
    if (lower(fold(title)) == lower(fold(choice))) return column;
  }
  for (std::size_t column = 0; choice.size() <= 2 && column < std::min(layout.width, widest_table); ++column) {
    if (column_letters(column) == choice) return column;
  }
  return std::nullopt;
}

std::vector<Block> find_headers(Rows rows, const ImportOptions& options) {
  std::vector<Block> blocks;
  std::optional<std::size_t> address_column;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (address_column && is_address(rows[i].text(*address_column))) continue;
    if (!is_header(rows.subspan(i), options)) continue;
    Block block{titled_by(rows[i]), i, i + 1};
    if (i + 1 < rows.size() && is_second_line(rows[i + 1], rows[i], options)) {
      add_second_line(block.layout, rows[i], rows[i + 1]);
      block.body = ++i + 1;
    }
    if (!blocks.empty() && same_titles(blocks.back().layout, block.layout)) continue;
    const auto is_address_title = [&](const auto& title) {
      return heading_of(title.second, options).value_or(Heading{}).field == Field::address;
    };
    const auto title = std::ranges::find_if(block.layout.titles, is_address_title);
    address_column = title == block.layout.titles.end() ? std::nullopt : std::optional(title->first);
    blocks.push_back(std::move(block));
  }
  const ColumnChoice* choice = options.choice_for(Field::address);
  if (!blocks.empty() || choice == nullptr) return blocks;
  const auto lettered = chosen_column({.width = widest_table}, choice->column);
  if (const auto headless = lettered ? block_from_column(rows, *lettered) : std::nullopt) blocks.push_back(*headless);
  return blocks;
}

std::string advice_without_header(Rows rows) {
  const std::size_t width = std::min(std::ranges::max(rows, {}, &Row::width).width, widest_table);
  std::vector<std::string> likely;
  for (std::size_t column = 0; column < width; ++column) {
    const Contents contents(rows, column);
    const bool is_likely =
        contents.has_addresses() && !contents.is_sparse() && contents.distinct() * 5 >= contents.size() * 4;
    if (is_likely) likely.push_back("--column address=" + column_letters(column));
  }
  const std::string flags =
      likely.empty() ? "check --separator and --encoding" : "the cells suggest " + join(likely, " or ");
  return fmt::format("name it by its title or letter with --column address=HEADER; {}", flags);
}

}  // namespace metersim::table
