#include <algorithm>

#include "cli/commands.hpp"
#include "cli/judge_flags.hpp"
#include "harness/suite/runner.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

struct CheckFlags {
  std::vector<std::string> suites;
  std::vector<std::string> via;
  std::string unit;
  JudgeFlags judge;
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
  std::vector<LinkKind> offered{LinkKind::memory, LinkKind::pty};
  for (const LinkType& link : link_types) {
    if (link.is_socket()) offered.push_back(link.kind);
  }
  std::vector<LinkKind> links;
  std::vector<std::string_view> known{"all"};
  for (const LinkKind kind : offered) {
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
  if (flags.judge.target.empty()) {
    if (!(flags.judge.line + flags.judge.timeout + flags.unit).empty())
      throw InputError("--line, --timeout and --unit need --target");
    for (const LinkKind link : links_of(flags.via)) devices.push_back(open_emulated_device(link));
    return devices;
  }
  if (!flags.via.empty()) throw InputError("give --via or --target, not both");
  devices.push_back(flags.judge.open_target(first));
  return devices;
}

int check(const CheckFlags& flags) {
  RunOptions options = flags.judge.run_options();
  if (!flags.unit.empty()) options.unit = static_cast<UnitId>(integer_flag("--unit", flags.unit, 1, UINT8_MAX));
  const std::vector<Suite> suites = load_suites(flags.suites);
  CommandFiles files;
  for (const Suite& suite : suites) {
    files.reads(suite.path);
    files.reads(*suite.profiles);
  }
  flags.judge.begin(files);
  std::vector<Result> all;
  for (const auto& device : open_devices(flags, suites.front())) {
    for (const Suite& suite : suites) {
      const std::vector<Result> results = run_suite(suite, *device, options);
      print_verdict(results);
      all.insert(all.end(), results.begin(), results.end());
    }
  }
  return flags.judge.conclude(all);
}

}  // namespace

void add_check(const Command& root) {
  const auto flags = std::make_shared<CheckFlags>();
  const Command command =
      root.subcommand("check", "Test a simulated or real meter with suites of requests and expected replies");
  command.option("suite", "SUITE", flags->suites,
                 "A built-in suite, named like its profile, or a JSON file; default: all built-in suites");
  command.option("--via", "LINK", flags->via,
                 "Link to the simulated meter: memory (default), pty, tcp, rtu-tcp, udp or all;\n"
                 "repeatable");
  flags->judge.add_to(command);
  command.group("A real meter")
      .option("--unit", "ID", flags->unit, "The real meter's unit id (slave address); default: the suite's");
  command.footer("A suite is a JSON file of test cases. Every byte of each reply is compared with the expected reply.");
  command.example("metersim check sdm630 --via all");
  command.example("metersim check sdm630 --target /dev/ttyUSB0 --unit 2 --line 19200-8E1");
  command.action([flags] { return check(*flags); });
}

}  // namespace metersim::cli
