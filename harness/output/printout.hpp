#pragma once

#include "harness/output/regex.hpp"
#include "harness/output/tokens.hpp"

namespace metersim {

/// One value in a master's output, or a stand-in for one.
struct Shown {
  std::string text;
  std::optional<Numeral> number;
  bool is_missing = false;
  /// The same for the same field of each poll: the labels of the brackets round it, its own label, and its position.
  std::string place;
  std::string label;         ///< The nearest word before it. May be empty.
  std::size_t position = 0;  ///< Among the values that follow that label.
  std::size_t line = 0;
  std::size_t column = 0;  ///< In bytes.

  // What may tell it from others in the same place.
  std::vector<std::string> phrase;    ///< The words and keys since the last value.
  std::optional<std::size_t> object;  ///< The braces that it stands in.
  std::size_t words_before = 0;       ///< On its line.
  std::string next_word;              ///< If one comes before the next value or cell.
};

struct PrintedLine {
  std::string text;
  std::size_t end = 0;  ///< Its offset in the output.
  std::vector<std::string> words;
  std::vector<std::string> whole_numbers;  ///< The first few, each as PLACE=TEXT.
  std::optional<std::size_t> heading;      ///< The latest line before it that holds no measurement.

  /// What is left without its values.
  [[nodiscard]] std::string shape() const;
};

/// A master's output, taken apart. One scanner serves text, logs, CSV, JSON and the ways in which languages print maps.
struct Printout {
  std::vector<PrintedLine> lines;  ///< None is blank.
  std::vector<Shown> values;
  std::vector<std::vector<std::string>> objects;  ///< The words and whole numbers within each pair of braces.

  /// All that stands round a value, sorted. Those that come from a heading start with ^.
  [[nodiscard]] std::vector<std::string> marks_of(const Shown& value) const;
};

/// With `match`, which may be null, only the values within its groups are kept.
Printout scan(std::string_view output, Notation notation, const Regex* match = nullptr);

}  // namespace metersim
