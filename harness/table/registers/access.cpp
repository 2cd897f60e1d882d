#include <algorithm>

#include "harness/table/registers/steps.hpp"
#include "harness/table/words/address_cell.hpp"
#include "harness/table/words/choices.hpp"
#include "harness/table/words/headings.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

std::optional<Access> access_in_cell(const Record& record) {
  const std::string text = record.text(Field::access);
  if (const auto access = access_of(without_footnote(text))) return access;
  const auto yes_is_writable = yes_means_writable(record.layout->title(Field::access));
  const auto answer = is_ticked(text);
  if (!yes_is_writable || !answer) return std::nullopt;
  return answer == yes_is_writable ? Access::rw : Access::r;
}

/// A table with no access column may have "read only" or "(R/W)" as a remark.
std::optional<Access> access_in_remark(const Record& record) {
  const auto [main, aside] = split_aside(record.text(Field::description));
  const std::string& word = aside.empty() ? main : aside;
  return word.size() > 1 && !(*record.layout)[Field::access] ? access_of(word) : std::nullopt;
}

/// What all rows together say about their tables.
struct TableEvidence {
  bool flag_overrules_titles = false;
  std::set<const Layout*> all_bits;  ///< Headers under which every row is a single bit.
};

class AccessReader {
 public:
  AccessReader(Entry& entry, const TableEvidence& evidence, const Context& context)
      : entry_(entry),
        record_(entry.record),
        evidence_(evidence),
        options_(context.options),
        findings_(context.findings) {}

  void read() {
    attempt(entry_, Field::table, Loss::row, findings_, [&] { read_table_cell(); });
    Access access = Access::r;
    attempt(entry_, Field::access, Loss::cell, findings_, [&] { access = read_access(); });
    Register& value = entry_.value;
    value.readable = access != Access::w;
    value.writable = access != Access::r;
    value.table = stated_ ? stated_->table : unstated_table();
    if (value.writable && is_read_only(entry_.table())) {
      value.writable = false;
      value.readable = true;
      findings_.bad_cell(record_.spot(Field::access),
                         fmt::format("the {} table is read-only", name_of(entry_.table())));
    }
    value.exact_read = yes_or_no(record_.text(Field::exact_read)).value_or(false);
    read_functions(Field::read_functions, value.read_functions);
    read_functions(Field::write_functions, value.write_functions);
  }

 private:
  static bool is_read_only(Table table) { return table == Table::input || table == Table::discrete; }

  void read_table_cell() {
    const std::optional<Table> by_address = entry_.place.value_or(Place{}).table;
    if (by_address) {
      stated_ = TableWord{*by_address};
      if (!record_.has(Field::table)) findings_.basis(Aspect::table, "the addresses");
    }
    if (!record_.has(Field::table)) return;
    const std::string text = record_.text(Field::table);
    const auto word = table_of(text);
    if (!word)
      throw CellError(
          cited(text) + " is not a table or its function codes",
          "expected holding, input, coil, discrete or codes such as 03/10H; " + advice_to_ignore(Field::table));
    // Many meters serve their 3xxxx registers to 03 as well.
    const bool is_both = word->read_by_03_and_04 && by_address == Table::input;
    if (by_address && by_address != word->table && !is_both)
      throw CellError(
          fmt::format("{} disagrees with the address, which is in the {} table", cited(text), name_of(*by_address)),
          "check --numbering");
    stated_ = word;
    findings_.basis(Aspect::table, record_.spot(Field::table).column_text());
    if (word->read_by_03_and_04)
      findings_.note(
          R"(read by 03 and 04, so a holding register; add "0x04": "read_holding" to the profile's functions)",
          entry_.row());
  }

  Access read_access() {
    if (record_.has(Field::access)) {
      findings_.basis(Aspect::access, record_.spot(Field::access).column_text());
      if (const auto access = access_in_cell(record_)) return *access;
      throw CellError(cited(record_.text(Field::access)) + " is not an access mode", "expected R, W or R/W");
    }
    if (stated_ && stated_->access) {
      findings_.basis(Aspect::access, "the function codes");
      return *stated_->access;
    }
    auto remarked = access_in_remark(record_);
    if (!remarked && !(*record_.layout)[Field::access]) remarked = record_.section_access;
    if (!entry_.is_gap)
      findings_.basis(Aspect::access, remarked ? "remarks or titles" : "assumed read-only (--column access=HEADER)");
    return remarked.value_or(Access::r);
  }

  /// The table of a row that names none. It must suit the row's type and access.
  Table unstated_table() {
    const bool has_title = record_.section_table && !evidence_.flag_overrules_titles;
    std::optional<Table> table = has_title ? record_.section_table : options_.table;
    const bool is_wide =
        entry_.type_word && !entry_.is_single_bit() && !entry_.type_word->is_byte && !entry_.type_word->any_width;
    if (has_title && holds_bits(*table) && is_wide) table = options_.table;
    if (const auto by_type = entry_.type_word.value_or(TypeWord{}).table) {
      findings_.basis(Aspect::table, "the types");
      return *by_type == Table::discrete && !entry_.value.writable ? Table::discrete : Table::coil;
    }
    if (!table && evidence_.all_bits.contains(record_.layout)) {
      findings_.basis(Aspect::table, "assumed (--table)");
      return Table::coil;
    }
    if (table && is_read_only(*table) && entry_.value.writable) {
      const Table writable = holds_bits(*table) ? Table::coil : Table::holding;
      findings_.doubt(fmt::format("writable, so it is put in the {} table and not the {} table", name_of(writable),
                                  name_of(*table)),
                      entry_.row());
      return writable;
    }
    if (!entry_.is_gap)
      findings_.basis(Aspect::table, !table      ? "assumed (--table)"
                                     : has_title ? "the titles of the sections"
                                                 : "--table");
    return table.value_or(Table::holding);
  }

  void read_functions(Field field, FunctionSet& codes) {
    if (!record_.has(field)) return;
    if (const auto listed = read_function_codes(record_.text(field))) {
      codes = *listed;
    } else {
      findings_.bad_cell(record_.spot(field),
                         cited(record_.text(field)) + " is not a list of function codes such as 0x03 0x04");
    }
  }

  Entry& entry_;
  const Record& record_;
  const TableEvidence& evidence_;
  const ImportOptions& options_;
  Findings& findings_;
  std::optional<TableWord> stated_;
};

TableEvidence gather_evidence(const Entries& entries, const ImportOptions& options) {
  TableEvidence evidence;
  std::set<std::optional<Table>> titled;
  for (const Entry& entry : entries) {
    titled.insert(entry.record.section_table);
    evidence.all_bits.insert(entry.record.layout);
  }
  for (const Entry& entry : entries) {
    const bool is_part_of_register = entry.record.has(Field::bit) || (entry.place && entry.place->bit);
    if (!entry.is_gap && (!entry.is_single_bit() || is_part_of_register)) evidence.all_bits.erase(entry.record.layout);
  }
  // Titles that divide the rows among tables know more than one flag can.
  evidence.flag_overrules_titles = options.table && titled.size() == 1;
  return evidence;
}

/// Some tables have only R and W, and mean by W that a value can be written as well.
void doubt_write_only(const Entries& entries, Findings& findings) {
  const auto is_read_write = [](const Entry& entry) { return entry.value.readable && entry.value.writable; };
  if (std::ranges::any_of(entries, is_read_write)) return;
  for (const Entry& entry : entries) {
    if (!entry.value.readable && !entry.is_exported() && entry.record.text(Field::access).size() == 1)
      findings.doubt("W is read as write-only, so a read is refused; the table may mean R/W", entry.row());
  }
}

/// Some devices take 30001 and 40001 as wire addresses, and still mean two tables by them.
void doubt_one_table(const Entries& entries, Findings& findings) {
  std::set<unsigned> leading_digits;
  for (const Entry& entry : entries) {
    const bool names_table =
        entry.record.has(Field::table) || entry.record.section_table || !entry.place || entry.place->table;
    if (names_table || is_marked_address(entry.record.text(Field::address))) return;
    leading_digits.insert(entry.place->address / 10000U);
  }
  if (leading_digits == std::set{3U, 4U})
    findings.doubt(
        R"(the 3xxxx and 4xxxx rows are in one table; if they are not, put rows "Input registers" and "Holding registers" above them)");
}

}  // namespace

void read_access_and_tables(Entries& entries, const Context& context) {
  const TableEvidence evidence = gather_evidence(entries, context.options);
  for (Entry& entry : entries) AccessReader(entry, evidence, context).read();
  doubt_write_only(entries, context.findings);
  doubt_one_table(entries, context.findings);
}

}  // namespace metersim::table
