#pragma once

#include "harness/table/sheet.hpp"
#include "sim/profile/register.hpp"

namespace metersim::table {

struct Factor {
  double number = 1;
  std::optional<bool> divides;  ///< Empty when the cell does not say.
  std::string unit;             ///< As in "0.1 V".
};

/// Reads numbers as one table writes them. Each function throws an InputError where 1,000 could be one or a thousand.
class Numbers {
 public:
  Numbers(const Sheet& sheet, const ImportOptions& options, Findings& findings);

  /// 230.5, 230,5, 1 000, 1E-2, 0x5A or 5AH
  [[nodiscard]] std::optional<long double> number(std::string_view cell) const;
  /// 0.1, x0.1, /10, 1/10, 10^-1, 0.1V or U=Ux*0.1
  [[nodiscard]] std::optional<Factor> factor(std::string_view cell) const;
  /// 1-247, -10~10, 0..100 or ±5
  [[nodiscard]] std::optional<std::array<long double, 2>> range(std::string_view cell) const;

 private:
  std::optional<Mark> mark_;
  bool point_is_decimal_ = false;  ///< Where points group thousands, files are not comma-separated.
};

/// "0=off; 1=on" or "0: 4800 1: 9600". In the `exact` form only ; ends a name, and a backslash escapes. Empty if
/// neither.
std::vector<Choice> read_choices(std::string_view cell, bool exact);
/// The exact form.
std::string choices_text(const std::vector<Choice>& choices);

/// "03/06/10H" or "0x03 0x10". Bare 10 and 17 are hex and others decimal, as only then are they standard codes.
std::optional<FunctionSet> read_function_codes(std::string_view cell);

/// The shortest text that reads back as the same number.
std::string exact_text(long double number);

}  // namespace metersim::table
