#include "cli/judge_flags.hpp"

#include <unistd.h>

#include "harness/report/junit.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/link/target.hpp"

namespace metersim::cli {

void JudgeFlags::add_to(const Command& command) {
  const Command device = command.group("A real meter");
  device.option("--target", "TARGET", target,
                "Test a real meter instead of a simulated one, at this address: " + target_forms());
  device.flag("--allow-writes", allow_writes,
              "Also run the cases that may write to the real meter; by default they are skipped");
  device.option("--timeout", "SECONDS", timeout, "How long to wait for each reply of the real meter; default: 1");
  const Command serial = command.group("Serial line");
  serial.option("--line", "SETTINGS", line, "The real meter's serial settings, as in 9600-8E1; default: the profile's");
  framing.add_to(serial, "Modbus RTU or ASCII on serial links; default: each meter's");
  adapter.add_to(serial);
  command.group("Output").option("--junit", "FILE", junit, "Write a JUnit XML report");
}

std::unique_ptr<Device> JudgeFlags::open_target(const Suite& suite) const {
  TargetSpec spec{parse_target(target), line.empty() ? line_of(suite, framing.framing()) : parse_line(line)};
  if (!timeout.empty()) spec.timeout = from_seconds(number_flag("--timeout", timeout, 0.001, 60));
  adapter.apply({&spec.link});
  return open_target_device(spec);
}

void JudgeFlags::begin(CommandFiles files) const {
  if (target.empty()) adapter.apply({});
  files.writes("--junit", junit);
  files.check();
  begin_report(junit);
}

int JudgeFlags::conclude(std::span<const Result> results) const {
  const Tally tally = tally_of(results);
  print(describe_failures(results, wants_colour(STDOUT_FILENO)) + "\n" + describe_skips(results));
  if (tally.skipped == results.size()) warn("nothing was checked: every case was skipped");
  print(to_text(tally) + "\n");
  if (!junit.empty()) write_atomically(junit, to_junit(results));
  return tally.is_success() ? exit_status::passed : exit_status::failed;
}

void print_verdict(std::span<const Result> results) {
  const bool colour = wants_colour(STDOUT_FILENO);
  const Tally tally = tally_of(results);
  const std::string verdict = tally.failed > 0   ? paint("FAIL", Colour::red, colour)
                              : tally.passed > 0 ? paint("ok  ", Colour::green, colour)
                                                 : paint("skip", Colour::yellow, colour);
  print(fmt::format("{} {:<27} {}\n", verdict, printable(results.front().suite), to_text(tally)));
}

}  // namespace metersim::cli
