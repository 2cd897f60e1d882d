#include "harness/report/result.hpp"

#include <algorithm>
#include <map>

#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim {

Tally tally_of(std::span<const Result> results) {
  Tally tally;
  for (const Result& result : results) {
    if (result.status == Status::passed) ++tally.passed;
    if (result.status == Status::failed) ++tally.failed;
    if (result.status == Status::skipped) ++tally.skipped;
    tally.seconds += result.seconds;
  }
  return tally;
}

std::string to_text(const Tally& tally) {
  return fmt::format("{} passed, {} failed, {} skipped", tally.passed, tally.failed, tally.skipped);
}

std::string describe_failures(std::span<const Result> results, bool colour) {
  std::string text;
  for (const Result& result : results) {
    if (result.status != Status::failed) continue;
    text += fmt::format("\n{} {}: {}\n  {}\n", paint("FAIL", Colour::red, colour), printable(result.suite),
                        printable(result.name), printable(result.message));
    for (const std::string_view line : split(result.details, '\n')) {
      if (!line.empty()) text += fmt::format("  {}\n", printable(line));
    }
  }
  return text;
}

std::string describe_verdict(std::span<const Result> results, bool colour) {
  std::string failures;
  std::vector<std::string> untested;
  std::string remarks;
  for (const Result& result : results) {
    const std::string message = printable(result.message);
    if (result.status == Status::failed)
      failures += fmt::format("{} {}: {}\n", paint("FAIL", Colour::red, colour), printable(result.name), message);
    if (result.status == Status::skipped && std::ranges::count(untested, message) == 0) untested.push_back(message);
    if (!result.remark.empty()) remarks += "; " + printable(result.remark);
  }
  if (!failures.empty()) return failures;
  if (untested.empty()) return paint("PASS", Colour::green, colour) + remarks + "\n";
  return fmt::format("{}: {}{}\n", paint("NOT TESTED", Colour::yellow, colour), join(untested, "; "), remarks);
}

std::string describe_skips(std::span<const Result> results) {
  std::map<std::string, std::size_t> counts;
  for (const Result& result : results) {
    if (result.status == Status::skipped) ++counts[result.message];
  }
  std::string text;
  for (const auto& [reason, count] : counts) {
    text += fmt::format("skipped {}: {}\n", counted(count, "case"), printable(reason));
  }
  return text;
}

}  // namespace metersim
