#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace metersim {

enum class Status : std::uint8_t { passed, failed, skipped };

/// How one thing that was judged came out.
struct Result {
  std::string suite;
  std::string name;
  Status status = Status::passed;
  std::string message;  ///< One line: why it failed or was skipped.
  std::string details;  ///< Whole lines.
  double seconds = 0;
  std::string remark;  ///< One line that a pass should not be read without.
};

struct Tally {
  std::size_t passed = 0;
  std::size_t failed = 0;
  std::size_t skipped = 0;
  double seconds = 0;

  /// A run that checked nothing has not passed.
  [[nodiscard]] bool is_success() const { return passed > 0 && failed == 0; }
};

Tally tally_of(std::span<const Result> results);

/// "3 passed, 0 failed, 1 skipped"
std::string to_text(const Tally& tally);

/// Each failure with its message and details.
std::string describe_failures(std::span<const Result> results, bool colour);

/// The last lines of a run: FAIL for each failure; or else NOT TESTED if anything was skipped; or else PASS. The last
/// two carry the remarks.
std::string describe_verdict(std::span<const Result> results, bool colour);

/// One line for each reason to skip, with its count.
std::string describe_skips(std::span<const Result> results);

}  // namespace metersim
