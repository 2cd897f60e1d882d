#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace metersim::table {

struct Cell {
  std::size_t column = 0;  ///< From 0.
  std::string text;
  bool literal = false;  ///< It stood behind an apostrophe, so it means just what it says.
};

struct Row {
  std::size_t number = 0;  ///< From 1, as a spreadsheet counts.
  std::size_t width = 0;
  std::vector<Cell> cells;  ///< Those that hold something, left to right.

  [[nodiscard]] const Cell* at(std::size_t column) const;
};

struct Grid {
  std::vector<Row> rows;  ///< Those that hold something.
  std::string flaw;       ///< "row 3, column B: why reading stopped"; empty when all was read.
};

/// Splits UTF-8 text as RFC 4180 says, with any line ending. A quote inside an unquoted cell is text.
Grid read_grid(std::string_view text, char separator);

/// "A", "AB"
std::string column_letters(std::size_t column);

/// A cell as written to a comma-separated file.
std::string quoted_cell(std::string_view text);

}  // namespace metersim::table
