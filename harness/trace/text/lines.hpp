#pragma once

#include "harness/trace/input.hpp"
#include "sim/base/encoding.hpp"

namespace metersim::logs {

inline constexpr std::size_t longest_line = 1 << 20;

/// The lines of a log as plain UTF-8, however it was saved or pasted. Its memory is that of one line.
class LineInput {
 public:
  explicit LineInput(TraceInput& input);

  /// False at the end. Throws an InputError for a line longer than `longest_line`.
  bool next(std::string& line);
  [[nodiscard]] std::uint64_t number() const { return number_; }

 private:
  bool fill();

  TraceInput& input_;
  Encoding encoding_;
  std::string undecoded_;  ///< Part of a UTF-16 character.
  std::string block_;
  std::size_t used_ = 0;  ///< Of block_.
  bool after_cr_ = false;
  std::uint64_t number_ = 0;
};

}  // namespace metersim::logs
