#include "harness/table/sheet/row_sorter.hpp"

#include <algorithm>

#include "harness/table/sheet/contents.hpp"
#include "harness/table/words/address_cell.hpp"
#include "harness/table/words/factors.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "harness/table/words/types.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

std::optional<Table> table_in_title(const Row& row) {
  constexpr std::size_t longest_title = 200;
  const std::string text = row.whole_text();
  if (row.cells.size() > 2 || text.size() > longest_title) return std::nullopt;
  const auto named = table_named(text);
  return named ? named : table_in_prose(text);
}

bool repeats_titles(const Row& row, const Layout& layout) {
  const auto is_title = [&](const Cell& cell) {
    return mentions(key_of(layout.title(cell.column)), key_of(cell.text));
  };
  return row.cells.size() > 1 && std::ranges::all_of(row.cells, is_title);
}

/// Whether text that is in no column still starts with an address, or has one and a type.
bool looks_like_a_register(const Row& row) {
  const std::string text = fold(row.whole_text());
  std::string spaced = text;
  std::ranges::replace_if(
      spaced, [](char c) { return c == ',' || c == ';' || c == '|'; }, ' ');
  const std::vector<std::string_view> words = split(spaced, ' ');
  const auto is_wide_type = [](std::string_view word) {
    const auto found = type_of(word);
    return found && (has_digit(word) || found->type == Type::f32) && !is_digit(word[0]);
  };
  const bool starts_with_address = words.front().size() > 4 && is_marked_address(words.front()) && words.size() > 1;
  return starts_with_address || (std::ranges::any_of(words, is_address) && std::ranges::any_of(words, is_wide_type));
}

/// Whether a row with no valid address is still meant as a register.
bool is_faulty_register(const Record& record) {
  const std::string address = fold(record.text(Field::address));
  const bool has_name = record.has(Field::name) || record.has(Field::description);
  return record.row->cells.size() > 1 && (type_of(record.text(Field::type)) || access_of(record.text(Field::access)) ||
                                          (!address.empty() && is_digit(address[0]) && has_name));
}

bool has_a_measure(const Record& record) {
  return has_unit(record.text(Field::unit)) && (record.has(Field::name) || record.has(Field::description));
}

bool is_bit_of_row_above(const Record& record) {
  const auto word = type_of(record.text(Field::type));
  return !record.has(Field::address) &&
         (record.has(Field::bit) || (word && (word->type == Type::bit || word->is_byte)));
}

}  // namespace

void RowSorter::take_preamble(Rows rows) {
  // Further up, a manual speaks of function codes in general.
  constexpr std::size_t most_rows_above_header = 3;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const bool is_near = i + most_rows_above_header >= rows.size();
    if (is_near || table_named(rows[i].whole_text())) {
      take_title(rows[i], nullptr);
    } else {
      findings_.note("skipped as a title or remark", rows[i].number);
    }
    const bool has_address = rows[i].cells.size() > 2 && std::ranges::any_of(rows[i].cells, is_address, &Cell::text);
    if (has_address &&
        std::ranges::any_of(rows[i].cells, [](const Cell& cell) { return has_digit(cell.text) && type_of(cell.text); }))
      findings_.doubt("skipped as it is above the header, though it looks like a register", rows[i].number);
  }
}

void RowSorter::take_body(Rows rows, const Layout& layout) {
  break_ = Break::none;
  records_in_block_ = typed_records_ = 0;
  defaults_.reset();
  for (const Row& row : rows) {
    if (row.number > last_row_ + 1) break_ = std::max(break_, Break::gap);
    take_row(row, layout);
    last_row_ = row.number;
  }
}

void RowSorter::take_row(const Row& row, const Layout& layout) {
  Record record(row, layout);
  if (layout.is_export) return add(record);
  if (row.is_stray || is_comment(row) || !layout[Field::address]) return take_title(row, &layout);
  if (is_address(record.text(Field::address))) {
    if (defaults_) record.inherit(*defaults_);
    return take_addressed(record);
  }
  if (repeats_titles(row, layout)) {
    break_ = Break::none;
  } else if (!record.has(Field::address) && key_of(record.text(Field::name)) == "default") {
    if (defaults_) record.inherit(*defaults_);
    record.cells.at(index_of(Field::name)) = nullptr;
    defaults_ = record;
    findings_.note("read as defaults for the rows below", row.number);
  } else if (records_in_block_ > 0 && break_ <= Break::gap && is_bit_of_row_above(record)) {
    record.cells.at(index_of(Field::address)) = records_.back().cell(Field::address);
    add(record);
  } else if (break_ <= Break::gap && is_faulty_register(record)) {
    add(record);
  } else if (break_ <= Break::gap && has_a_measure(record)) {
    findings_.doubt("skipped, as it has no address, though it has a name and a unit", row.number);
  } else {
    take_title(row, &layout);
  }
}

void RowSorter::take_title(const Row& row, const Layout* layout) {
  const bool is_among_registers = layout != nullptr && break_ <= Break::gap && !is_comment(row);
  const auto table = table_in_title(row);
  const auto access = row.cells.size() == 1 ? access_in_title(row.whole_text()) : std::nullopt;
  if (access || (table && table != section_table_)) section_access_ = access;
  if (table) section_table_ = table;
  if (!table && is_among_registers && looks_like_a_register(row)) {
    findings_.doubt("skipped, though it looks like a register; its cells are not in the columns", row.number);
  } else if (is_among_registers && hints_at_factor(row.whole_text())) {
    findings_.doubt("skipped as a remark, though it seems to give a factor for the rows near it", row.number);
  } else if (!table) {
    findings_.note("skipped as a title or remark", row.number);
  }
  if (layout == nullptr) return;
  const auto address_column = (*layout)[Field::address];
  const bool starts_at_the_left = row.is_stray || row.cells.front().column <= address_column.value_or(0);
  if (!starts_at_the_left) return;
  ++section_;
  const bool has_only_words =
      std::ranges::none_of(row.cells, [](const Cell& cell) { return any_numbers.number(cell.text).has_value(); });
  const bool titles_columns =
      row.cells.size() > 1 && has_only_words && address_column && row.at(*address_column) != nullptr;
  if (table && !titles_columns) {
    break_ = Break::gap;
  } else if (titles_columns && !is_comment(row)) {
    // Directly under a register it may also be the title of a section, with a remark beside it.
    break_ = break_ == Break::none ? Break::caption : Break::other_header;
  } else {
    break_ = std::max(break_, is_caption(row.whole_text()) ? Break::caption : Break::gap);
  }
}

/// Whether an address is written like the last register's, and is higher.
bool RowSorter::goes_on(const Record& record) const {
  const auto own = read_address_cell(record.text(Field::address));
  const auto last = read_address_cell(records_.back().text(Field::address));
  if (!own || !last || own->first.marked() != last->first.marked()) return false;
  return own->first.in(Base::hex) > last->first.in(Base::hex);
}

/// A manual's lists of codes follow its registers, and a code passes for an address. The stronger the break above a
/// row, the more it must have in common with the registers.
bool RowSorter::is_like_the_registers(const Record& record) const {
  if (break_ == Break::none || records_in_block_ == 0) return true;
  if (type_of(record.text(Field::type)) || access_of(record.text(Field::access))) return true;
  if (break_ == Break::other_header) return false;
  const Row& row = *record.row;
  if (break_ == Break::gap) return !are_registers_typed() || goes_on(record) || row.cells.size() > 2;
  const bool is_as_full = row.width > 2 && row.cells.size() >= records_.back().row->cells.size();
  return !are_registers_typed() && (goes_on(record) || is_as_full);
}

void RowSorter::take_addressed(const Record& record) {
  if (is_like_the_registers(record)) return add(record);
  break_ = std::max(break_, Break::caption);
  const bool is_marked = is_marked_address(record.text(Field::address));
  const bool is_written_alike = is_marked == is_marked_address(records_.back().text(Field::address));
  if (is_written_alike && (is_marked || !are_registers_typed() || record.row->cells.size() > 2)) {
    findings_.doubt("skipped as part of another table; to import registers from there, repeat the header above them",
                    record.row->number);
  } else {
    findings_.note("skipped as part of another table", record.row->number);
  }
}

void RowSorter::add(Record record) {
  check_width(record);
  record.section = section_;
  record.section_table = section_table_;
  record.section_access = section_access_;
  records_.push_back(record);
  ++records_in_block_;
  typed_records_ += record.has(Field::type) ? 1 : 0;
  break_ = Break::none;
}

/// A separator inside an unquoted cell moves all later cells to the right.
void RowSorter::check_width(const Record& record) {
  const Layout& layout = *record.layout;
  const Row& row = *record.row;
  const Cell& last = row.cells.back();
  const bool ends_in_remark = !layout.reads(layout.width - 1) || layout[Field::description] == layout.width - 1;
  const bool is_wider_than_others =
      records_in_block_ > 0 && row.width > std::max(layout.width, records_.back().row->width);
  if (last.column >= layout.width && !ends_in_remark) {
    findings_.bad_row({row.number, last.column}, cited(last.text) + " is past the header's last column",
                      "quote a cell that contains the separator");
  } else if (is_wider_than_others) {
    findings_.doubt("it has more cells than the header, so some may be in the wrong column", row.number);
  }
}

}  // namespace metersim::table
