#include "harness/evidence/crash.hpp"

#include <algorithm>
#include <csignal>

#include "harness/output/regex.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// Go ends a panic with status 2, and a sanitizer with 1 or even 0, so only their reports tell them from an error.
std::optional<std::string_view> crash_report_in(std::string_view output) {
  static const Regex go_panic(R"((?m)^(panic|fatal error): .*)");
  static const Regex go_stack(R"((?m)^goroutine \d+ .*\[)");
  static const Regex sanitizer(
      R"((ERROR|WARNING): \w+Sanitizer: .*|\S+:\d+:\d+: runtime error: .*|WARNING: DATA RACE)");
  if (const auto panic = go_panic.find(output); panic && go_stack.find(output)) return panic;
  return sanitizer.find(output);
}

}  // namespace

std::optional<std::string> crash_in(const Trial& trial) {
  for (const Source source : {Source::errors, Source::output}) {
    if (const auto report = crash_report_in(trial.output(source).text)) return last_lines(*report, 1, 100).at(0);
  }
  constexpr std::array fatal{SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGILL};
  const Ending& ending = trial.ending;
  const bool has_crashed =
      ending.kind == Ending::Kind::signalled || std::ranges::count(fatal, ending.status() - 128) > 0;
  return has_crashed ? std::optional(ending.text()) : std::nullopt;
}

std::vector<std::string> last_lines(std::string_view text, std::size_t count, std::size_t width) {
  std::vector<std::string> lines;
  for (text = trim(text); !text.empty() && lines.size() < count;) {
    const std::size_t start = text.rfind('\n') + 1;  // 0 if there is none.
    lines.insert(lines.begin(), shortened(trim(text.substr(start)), width));
    text = trim(text.substr(0, start));
  }
  return lines;
}

}  // namespace metersim
