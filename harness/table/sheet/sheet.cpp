#include "harness/table/sheet/sheet.hpp"

#include <algorithm>

#include "harness/table/grid/decoding.hpp"
#include "harness/table/sheet/columns.hpp"
#include "harness/table/sheet/row_sorter.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

void check_chosen_columns(const std::vector<Block>& blocks, const ImportOptions& options, const Findings& findings) {
  for (const ColumnChoice& choice : options.columns) {
    const auto has_it = [&](const Block& block) { return chosen_column(block.layout, choice.column).has_value(); };
    if (choice.column.empty() || std::ranges::any_of(blocks, has_it)) continue;
    findings.stop(fmt::format("row {}: the header has no column {}, which --column names",
                              std::max<std::size_t>(blocks.front().layout.header_row, 1), cited(choice.column)));
  }
}

}  // namespace

Sheet::Sheet(std::string_view bytes, const ImportOptions& options, Findings& findings)
    : table_(cut_into_cells(decode_table(bytes, options, findings), options, findings)),
      blocks_(find_headers(table_.rows, options)) {
  const Rows rows = table_.rows;
  if (rows.empty()) findings.stop("the table is empty");
  bool has_garbled_rows = false;
  for (const Row& row : rows) {
    const auto is_garbled = [](const Cell& cell) { return mentions(cell.text, "\uFFFD"); };
    if (std::ranges::none_of(row.cells, is_garbled)) continue;
    findings.doubt("has bytes that are not text in this encoding (--encoding)", row.number);
    has_garbled_rows = true;
  }
  if (blocks_.empty()) {
    const std::string cause = has_garbled_rows ? "the file is not text in this encoding (--encoding), and " : "";
    findings.stop(cause + "no header names an address column; " + advice_without_header(rows));
  }
  check_chosen_columns(blocks_, options, findings);
  RowSorter sorter(findings);
  sorter.take_preamble(rows.first(blocks_.front().start));
  for (std::size_t i = 0; i < blocks_.size(); ++i) {
    const std::size_t end = i + 1 < blocks_.size() ? blocks_[i + 1].start : rows.size();
    const Rows body = rows.subspan(blocks_[i].body, end - blocks_[i].body);
    assign_columns(blocks_[i].layout, body, options, findings);
    sorter.take_body(body, blocks_[i].layout);
  }
  records_ = std::move(sorter).records();
  const Layout& first = blocks_.front().layout;
  if (records_.empty() && !first[Field::address])
    findings.stop(
        fmt::format("row {}: no column contains addresses; {}", first.header_row, advice_without_header(rows)));
  if (records_.empty()) findings.stop("no row under the header describes a register; " + advice_without_header(rows));
}

Numbers Sheet::numbers(const ImportOptions& options, Findings& findings) const {
  if (options.decimal) return Numbers(options.decimal);
  MarksShown shown;
  for (const Record& record : records_) {
    for (const Field field : {Field::scale, Field::divisor, Field::min, Field::max, Field::value, Field::range}) {
      if (!record.has(field) || record.cell(field)->literal) continue;
      const std::string text = fold(record.text(field));
      const bool is_numeric =
          field == Field::scale || text.find_first_not_of("0123456789.,+-~eE ") == std::string::npos;
      if (is_numeric) shown.add(text);
    }
  }
  if (shown.comma) findings.note("a comma in a number is a decimal comma (--decimal)");
  if (shown.point != shown.comma) return Numbers(shown.point ? Mark::point : Mark::comma);
  // Where points group thousands, files are not comma-separated.
  return Numbers(std::nullopt, !shown.comma && table_.is_comma_separated);
}

}  // namespace metersim::table
