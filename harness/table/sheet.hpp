#pragma once

#include <map>

#include "harness/table/csv.hpp"
#include "harness/table/options.hpp"
#include "sim/base/error.hpp"

namespace metersim::table {

/// What a header row says about the rows under it.
struct Layout {
  const Row* header = nullptr;
  std::array<std::optional<std::size_t>, field_names.size()> columns;

  [[nodiscard]] std::optional<std::size_t> operator[](Field field) const {
    return columns.at(static_cast<std::size_t>(field));
  }
  /// The header's text over a field; empty if it has no column.
  [[nodiscard]] std::string_view title(Field field) const;
};

/// A row that describes a register.
struct Record {
  const Row* row = nullptr;
  Layout const* layout = nullptr;
  std::optional<Table> section;  ///< The table that a section row above it names.

  /// Null when the cell is empty, or says that it is.
  [[nodiscard]] const Cell* cell(Field field) const;
  [[nodiscard]] std::string text(Field field) const;
};

class Findings;

/// A table's rows, sorted into headers, registers and the rest. It points into itself, so it stays put.
class Sheet {
 public:
  Sheet(std::string_view bytes, const ImportOptions& options, Findings& findings);
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }

 private:
  void sort_rows(const ImportOptions& options, Findings& findings);

  char separator_ = ',';
  std::vector<Row> rows_;
  std::map<std::size_t, Layout> layouts_;  ///< By the header's row.
  std::vector<Record> records_;
};

}  // namespace metersim::table
