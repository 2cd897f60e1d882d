#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace metersim {

/// One value that a master printed.
struct PrintedValue {
  std::string text;       ///< Empty where the master printed a stand-in, such as None.
  std::string label;      ///< The nearest word before it.
  std::size_t slot = 0;   ///< How much of its line's frame comes before it.
  std::size_t index = 0;  ///< Its place in a list of values.
};

/// One line of output, or one match of a pattern.
struct Record {
  std::string line;
  std::string frame;  ///< The line without its values. Lines with one frame are versions of each other.
  std::string head;   ///< How the frame starts.
  std::vector<PrintedValue> readings;
};

using Readout = std::vector<Record>;

/// Takes the numbers of a line for its values. A number that names something, as in "[256]: 7", or that counts
/// retries or errors is none.
Record read_line(std::string_view line);

/// The lines that are not blank, trimmed.
std::vector<std::string_view> lines_of(std::string_view output);

/// read_line for each line.
Readout read_numbers(std::string_view output);

}  // namespace metersim
