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

std::vector<LinkKind> links_for_via() {
  std::vector<LinkKind> links{LinkKind::memory, LinkKind::pty};
  for (const LinkType& link : link_types) {
    if (link.is_socket()) links.push_back(link.kind);
  }
  return links;
}

std::vector<std::string_view> via_words() {
  std::vector<std::string_view> words{"all"};
  for (const LinkKind link : links_for_via()) words.push_back(name_of(link));
  return words;
}

std::vector<LinkKind> links_of(const std::vector<std::string>& words) {
  if (words.empty()) return {LinkKind::memory};
  const std::vector<std::string_view> known = via_words();
  for (const std::string& word : words) {
    if (std::ranges::find(known, word) == known.end()) {
      throw InputError(fmt::format("--via: unknown link \"{}\"{}", word, suggest(word, known)));
    }
  }
  const auto is_given = [&](std::string_view word) { return std::ranges::count(words, word) != 0; };
  std::vector<LinkKind> links = links_for_via();
  if (!is_given("all")) std::erase_if(links, [&](LinkKind link) { return !is_given(name_of(link)); });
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
  command.offer("suite", builtin_suite_names);
  command.option("--via", "LINK", flags->via,
                 "Link to the simulated meter: memory (default), pty, tcp, rtu-tcp, udp or all; "
                 "repeatable");
  command.offer("--via", via_words);
  flags->judge.add_to(command);
  command.group("A real meter")
      .option("--unit", "ID", flags->unit, "The real meter's unit id (slave address); default: the suite's");
  command.footer("A suite is a JSON file of test cases. Every byte of each reply is compared with the expected reply.");
  command.example("metersim check sdm630 --via all");
  command.example("metersim check sdm630 --target /dev/ttyUSB0 --unit 2 --line 19200-8E1");
  command.action([flags] { return check(*flags); });
}

}  // namespace metersim::cli
