#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "harness/report/junit.hpp"
#include "harness/suite/runner.hpp"
#include "sim/base/error.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/link/target.hpp"

namespace metersim::cli {
namespace {

struct CheckFlags {
  std::vector<std::string> suites;
  std::vector<std::string> via;
  std::string target;
  std::string line;
  std::string timeout;
  std::string unit;
  std::string junit;
  bool allow_writes = false;
};

std::vector<Suite> load_suites(std::vector<std::string> names) {
  if (names.empty()) {
    for (const std::string_view name : builtin_suite_names()) names.emplace_back(name);
  }
  std::vector<Suite> suites;
  std::vector<std::string> errors;
  for (const std::string& name : names) {
    try {
      suites.push_back(load_suite(name));
    } catch (const InputError& error) {
      errors.emplace_back(error.what());
    }
  }
  if (!errors.empty()) throw InputError(join(errors, "\n"));
  return suites;
}

std::vector<LinkKind> links_of(const std::vector<std::string>& words) {
  if (words.empty()) return {LinkKind::memory};
  std::vector<LinkKind> links;
  std::vector<std::string_view> known{"all"};
  for (const LinkKind kind : {LinkKind::memory, LinkKind::pty, LinkKind::tcp, LinkKind::rtu_tcp}) {
    known.push_back(name_of(kind));
    if (std::ranges::find_first_of(words, std::array{known.front(), known.back()}) != words.end())
      links.push_back(kind);
  }
  for (const std::string& word : words) {
    if (std::ranges::find(known, word) == known.end()) {
      throw InputError(fmt::format("--via: unknown link \"{}\"{}", word, suggest(word, known)));
    }
  }
  return links;
}

std::vector<std::unique_ptr<Device>> open_devices(const CheckFlags& flags, const Suite& first) {
  std::vector<std::unique_ptr<Device>> devices;
  if (flags.target.empty()) {
    if (!(flags.line + flags.timeout + flags.unit).empty())
      throw InputError("--line, --timeout and --unit need --target");
    for (const LinkKind link : links_of(flags.via)) devices.push_back(open_emulated_device(link));
    return devices;
  }
  if (!flags.via.empty()) throw InputError("give --via or --target, not both");
  TargetSpec target{parse_target(flags.target), flags.line.empty() ? line_of(first) : parse_line(flags.line)};
  if (!flags.timeout.empty()) target.timeout = from_seconds(number_flag("--timeout", flags.timeout, 0.001, 60));
  devices.push_back(open_target_device(target));
  return devices;
}

int check(const CheckFlags& flags) {
  RunOptions options{.allow_writes = flags.allow_writes};
  if (!flags.unit.empty()) options.unit = static_cast<UnitId>(integer_flag("--unit", flags.unit, 1, UINT8_MAX));
  const std::vector<Suite> suites = load_suites(flags.suites);
  const bool colour = wants_colour(STDOUT_FILENO);
  std::vector<Result> all;
  for (const auto& device : open_devices(flags, suites.front())) {
    for (const Suite& suite : suites) {
      const std::vector<Result> results = run_suite(suite, *device, options);
      const Tally tally = tally_of(results);
      const std::string verdict = tally.failed > 0   ? paint("FAIL", Colour::red, colour)
                                  : tally.passed > 0 ? paint("ok  ", Colour::green, colour)
                                                     : paint("skip", Colour::yellow, colour);
      print(fmt::format("{} {:<27} {}\n", verdict, printable(results.front().suite), to_text(tally)));
      all.insert(all.end(), results.begin(), results.end());
    }
  }
  const Tally tally = tally_of(all);
  print(describe_failures(all, colour) + "\n" + describe_skips(all));
  if (tally.skipped == all.size()) warn("nothing was checked: every case was skipped");
  print(to_text(tally) + "\n");
  if (!flags.junit.empty()) write_atomically(flags.junit, to_junit(all));
  return tally.is_success() ? exit_status::passed : exit_status::failed;
}

}  // namespace

void add_check(const Command& root) {
  const auto flags = std::make_shared<CheckFlags>();
  const Command command = root.subcommand("check", "Replay suites and compare every byte");
  command.option("suite", "SUITE", flags->suites,
                 "A built-in suite, named like its profile, or a file; default: all built in");
  command.option("--via", "LINK", flags->via,
                 "Reach the emulator by memory (default), pty, tcp, rtu-tcp or all; repeatable");
  command.option("--target", "TARGET", flags->target,
                 "Check a device: tcp://HOST:PORT, rtu-tcp://HOST:PORT or a serial device");
  command.flag("--allow-writes", flags->allow_writes, "Also run the cases that may change the target");
  command.option("--unit", "ID", flags->unit, "The target's unit id, if it is not the suite's");
  command.option("--line", "SETTINGS", flags->line,
                 "A serial target's settings, as in 9600-8E1; default: the profile's");
  command.option("--timeout", "SECONDS", flags->timeout, "How long the target may take to reply; default: 1");
  command.option("--junit", "FILE", flags->junit, "Write a JUnit XML report");
  command.action([flags] { return check(*flags); });
}

}  // namespace metersim::cli
