#include "cli/bench_log.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {

void show_warnings(const Bench& bench) {
  for (const std::string& warning : bench.warnings()) warn_unless_stuck("warning: " + warning);
}

BenchLog::BenchLog(Bench& bench, ExchangeLog& log, bool quiet) : log_(log), quiet_(quiet) {
  show_warnings(bench);
  bench.add_listener(*this);
}

void BenchLog::say(Instant now, std::string_view source, std::string_view text) {
  if (!quiet_) log_.say(fmt::format("{:8.3f} {:<7} {}\n", to_seconds(now.time_since_epoch()), source, printable(text)));
}

void BenchLog::after_step(const ScenarioStep& step, Instant now, std::string_view problem) {
  if (!problem.empty())
    return warn_unless_stuck(fmt::format("warning: {}: this step failed: {}", step.source.place, problem));
  say(now, "step",
      fmt::format("at {} s: {}", format_number(to_seconds(step.time.time_since_epoch())), step.source.text));
}

void BenchLog::after_reload(const Reload& reload, Instant now) {
  if (!reload.error.empty()) return warn_unless_stuck("cannot reload; the old profiles keep serving\n" + reload.error);
  constexpr std::size_t most_named = 8;
  const bool can_name_them = !reload.meters.empty() && reload.meters.size() <= most_named;
  say(now, "reload", can_name_them ? join(reload.meters, ", ") : counted(reload.meters.size(), "meter"));
  for (const std::string& warning : reload.warnings) warn_unless_stuck("warning: " + warning);
}

}  // namespace metersim::cli
