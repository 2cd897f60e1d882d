#include "harness/table/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/table/addresses.hpp"
#include "harness/table/findings.hpp"
#include "harness/table/words.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

using Rows = std::span<const Row>;

/// The column that a --column flag means: by its title, or else by its letter.
std::optional<std::size_t> chosen_column(const Row& header, const std::string& choice) {
  if (choice.empty()) return std::nullopt;
  const std::string wanted = lower(fold(choice));
  for (const Cell& cell : header.cells) {
    if (lower(fold(cell.text)) == wanted) return cell.column;
  }
  for (std::size_t column = 0; wanted.size() <= 2 && column < header.width; ++column) {
    if (column_letters(column) == choice) return column;
  }
  return std::nullopt;
}

/// Whether it titles an address column and one more. With no header yet, a flag may say which column that is.
bool is_header(const Row& row, const ImportOptions& options, bool is_first) {
  if (row.cells.size() < 2 ||
      std::ranges::any_of(row.cells, [](const Cell& cell) { return is_address(cell.text, true); }))
    return false;
  bool has_address = false;
  std::size_t known = 0;
  for (const Cell& cell : row.cells) {
    const auto heading = heading_of(cell.text);
    has_address = has_address || (heading && heading->field == Field::address);
    known += heading ? 1 : 0;
  }
  for (const ColumnChoice& choice : options.columns) {
    const auto column = is_first ? chosen_column(row, choice.column) : std::nullopt;
    if (column && choice.field == Field::address && row.at(*column) != nullptr) return true;
  }
  return has_address && (known >= 2 || (is_first && !options.columns.empty()));
}

bool repeats(const Row& row, const Row& header) {
  return std::ranges::equal(row.cells, header.cells, [](const Cell& a, const Cell& b) {
    return a.column == b.column && key_of(a.text) == key_of(b.text);
  });
}

/// The separator under which a header shows, and the most rows have the same number of cells.
char choose_separator(std::string_view text, const ImportOptions& options) {
  constexpr std::size_t sample_size = 65536;
  std::pair<bool, std::size_t> best_score;
  char best = ',';
  for (const char separator : {'\t', ';', ',', '|'}) {
    std::map<std::size_t, std::size_t> rows_by_width;
    std::pair<bool, std::size_t> score;
    for (const Row& row : read_grid(text.substr(0, sample_size), separator).rows) {
      score.first = score.first || is_header(row, options, true);
      if (row.width > 1) score.second = std::max(score.second, ++rows_by_width[row.width]);
    }
    if (score > best_score) {
      best_score = score;
      best = separator;
    }
  }
  return best;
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

/// Whether most of the first cells under a title pass `test`.
template <typename Test>
bool mostly(Rows below, std::size_t column, Test test) {
  int balance = 0;
  for (const Row& row : below.first(std::min<std::size_t>(below.size(), 20))) {
    const Cell* cell = row.at(column);
    if (cell != nullptr && row.cells.size() > 1) balance += test(cell->text) ? 1 : -1;
  }
  return balance > 0;
}

/// Vendors use a few titles for different things, and the cells below tell which.
std::optional<Heading> heading_over(const Cell& title, Rows below) {
  constexpr std::size_t last_rank = 10'000;
  const auto heading = heading_of(title.text);
  if (!heading) return heading;
  const auto holds = [&](auto test) { return mostly(below, title.column, test); };
  const auto is_prose = [](const std::string& text) {
    return std::ranges::none_of(fold(text), is_digit) && !table_named(text);
  };
  if (heading->field == Field::type || heading->field == Field::table) {
    if (holds(access_of)) return Heading{Field::access, last_rank};
    if (holds(type_of) && !holds(table_named))
      return heading->field == Field::type ? heading : Heading{Field::type, last_rank};
    if (holds(table_named)) return Heading{Field::table, heading->rank};
  }
  const bool may_name = heading->field == Field::address || heading->field == Field::table;
  if (may_name && holds(is_prose)) return Heading{Field::name, last_rank};
  return heading;
}

void note_columns(const Layout& layout, Findings& findings) {
  std::map<std::size_t, std::string_view> uses;
  for (std::size_t i = 0; i < field_names.size(); ++i) {
    if (const auto column = layout.columns.at(i)) uses[*column] = field_names.at(i);
  }
  std::vector<std::string> used;
  std::vector<std::string> unused;
  for (const Cell& title : layout.header->cells) {
    const auto use = uses.find(title.column);
    if (use == uses.end()) {
      unused.push_back(cited(title.text));
    } else if (key_of(title.text) != key_of(use->second)) {
      used.push_back(fmt::format("{} as {}", cited(title.text), use->second));
    }
  }
  if (!used.empty()) findings.note("columns: " + join(used, ", "));
  if (!unused.empty()) findings.note("columns not read: " + join(unused, ", ") + " (--column FIELD=HEADER)");
}

Layout lay_out(const Row& header, Rows below, const ImportOptions& options, Findings& findings) {
  Layout layout{&header, {}};
  std::array<bool, field_names.size()> chosen{};
  for (const ColumnChoice& choice : options.columns) {
    const auto index = static_cast<std::size_t>(choice.field);
    chosen.at(index) = true;
    layout.columns.at(index) = chosen_column(header, choice.column);
    if (!layout.columns.at(index) && !choice.column.empty())
      findings.stop(fmt::format("row {}: the header has no column {}, which --column names", header.number,
                                cited(choice.column)));
  }
  const auto taken = layout.columns;
  std::array<std::size_t, field_names.size()> ranks{};
  for (const Cell& title : header.cells) {
    const auto heading = heading_over(title, below);
    if (!heading || std::ranges::count(taken, std::optional(title.column)) != 0) continue;
    const auto index = static_cast<std::size_t>(heading->field);
    auto& column = layout.columns.at(index);
    if (chosen.at(index) || (column && ranks.at(index) < heading->rank)) continue;
    if (column && ranks.at(index) == heading->rank) {
      findings.error(header, title.column,
                     fmt::format("column {} gives the {} too; choose with --column {}={}", column_letters(*column),
                                 name_of(heading->field), name_of(heading->field), column_letters(*column)));
      continue;
    }
    column = title.column;
    ranks.at(index) = heading->rank;
  }
  if (!layout[Field::address])
    findings.stop(
        fmt::format("row {}: no column holds addresses; name it with --column address=HEADER", header.number));
  note_columns(layout, findings);
  return layout;
}

/// Whether a row is meant as a register, even a faulty one, and is no section title, footnote or page number.
bool describes_register(const Record& record) {
  const std::string address = fold(record.text(Field::address));
  if (record.row->cells.size() == 1) {
    const std::string whole = fold(record.row->cells.front().text);
    const std::string_view first_word = std::string_view(whole).substr(0, whole.find_first_of(" ,;"));
    return first_word.size() > 3 && is_address(first_word, true);
  }
  return is_address(address, false) || type_of(record.text(Field::type)) || access_of(record.text(Field::access)) ||
         (!address.empty() && is_digit(address[0]) && record.cell(Field::name) != nullptr);
}

}  // namespace

std::string_view Layout::title(Field field) const {
  const auto column = (*this)[field];
  const Cell* cell = column ? header->at(*column) : nullptr;
  return cell == nullptr ? std::string_view{} : cell->text;
}

const Cell* Record::cell(Field field) const {
  const auto column = (*layout)[field];
  const Cell* found = column ? row->at(*column) : nullptr;
  return found != nullptr && (found->literal || field == Field::sign || !is_placeholder(found->text)) ? found : nullptr;
}

std::string Record::text(Field field) const {
  const Cell* found = cell(field);
  return found == nullptr ? std::string{} : found->text;
}

Sheet::Sheet(std::string_view bytes, const ImportOptions& options, Findings& findings) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0") || bytes.starts_with("%PDF"))
    findings.stop("this is a workbook or a PDF; save or paste its table as CSV or tab-separated text");
  const Encoding encoding = options.encoding.value_or(detect_encoding(bytes));
  const std::string decoded = to_utf8(bytes, encoding);
  std::string_view text = decoded;
  if (text.ends_with('\x1A')) text.remove_suffix(1);
  const auto declared = take_declared_separator(text);
  const auto given = options.separator ? options.separator : declared;
  separator_ = given ? *given : choose_separator(text, options);
  findings.note(fmt::format("read as {} (--encoding), separated by {} (--separator)", name_of(encoding),
                            separator_ == '\t' ? "tabs" : cited({&separator_, 1})));
  Grid grid = read_grid(text, separator_);
  if (!grid.flaw.empty()) findings.stop(grid.flaw);
  rows_ = std::move(grid.rows);
  sort_rows(options, findings);
  if (rows_.empty()) findings.stop("the table is empty");
  if (layouts_.empty())
    findings.stop(
        "no header row has an address column and one more; name it with --column address=HEADER, or check --separator "
        "and --encoding");
  if (records_.empty()) findings.stop("no row under the header describes a register");
}

void Sheet::sort_rows(const ImportOptions& options, Findings& findings) {
  const Layout* layout = nullptr;
  std::optional<Table> section;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const Row& row = rows_[i];
    if (std::ranges::any_of(row.cells, [](const Cell& cell) { return cell.text.find("\uFFFD") != std::string::npos; }))
      findings.note("has bytes that are not text in this encoding (--encoding)", row);
    const Record record{&row, layout, section};
    const bool has_address = layout != nullptr && is_address(record.text(Field::address), false);
    if (!has_address && layout != nullptr && repeats(row, *layout->header)) continue;
    if (!has_address && is_header(row, options, layout == nullptr)) {
      layout = &(layouts_[row.number] = lay_out(row, Rows(rows_).subspan(i + 1), options, findings));
    } else if (layout != nullptr && describes_register(record)) {
      records_.push_back(record);
      if (row.cells.back().column < layout->header->width) continue;
      findings.error(
          row, row.cells.back().column,
          cited(row.cells.back().text) + " is past the header's last column; quote a cell that holds the separator");
    } else if (const auto named = row.cells.size() == 1 ? table_named(row.cells[0].text) : std::nullopt) {
      section = named;
    } else {
      findings.note("skipped as a title or remark", row);
    }
  }
}

}  // namespace metersim::table
