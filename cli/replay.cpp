#include "harness/replay/replay.hpp"

#include "cli/commands.hpp"
#include "cli/judge_flags.hpp"
#include "cli/outputs.hpp"
#include "cli/trace_files.hpp"
#include "cli/trace_flags.hpp"
#include "harness/replay/save.hpp"
#include "harness/trace/meter_dialects.hpp"
#include "sim/base/files.hpp"
#include "sim/bench/bench.hpp"
#include "sim/profile/load.hpp"

namespace metersim::cli {
namespace {

struct ReplayFlags {
  TraceFlags trace;
  JudgeFlags judge;
  std::vector<std::string> meters;
  std::vector<std::string> set;
  std::string save_suite;
  bool ignore_values = false;
};

void check_usage(const ReplayFlags& flags) {
  const JudgeFlags& judge = flags.judge;
  if (flags.meters.empty() && judge.target.empty() && flags.save_suite.empty()) {
    throw InputError("give --meter METER or --target TARGET to replay to, or --save-suite FILE");
  }
  if (!flags.set.empty() && (flags.meters.empty() || !judge.target.empty())) {
    throw InputError("--set holds a value of a simulated meter: it needs --meter, and no --target");
  }
  if (judge.target.empty() && !(judge.line + judge.timeout).empty())
    throw InputError("--line and --timeout need --target");
}

int replay(const ReplayFlags& flags) {
  check_usage(flags);
  const RunOptions options = flags.judge.run_options();
  Suite suite{.name = trace_title(flags.trace.path), .continuous = true};
  std::vector<UserText> meters;
  meters.reserve(flags.meters.size());
  for (const std::string& meter : flags.meters) meters.push_back({meter, "--meter"});
  for (const std::string& assignment : flags.set) suite.set.push_back({assignment, "--set " + assignment});
  const Bench bench(suite.bench_of({.meters = meters}));
  const MeterDialects dialects(bench.first_bus().meters());
  CommandFiles files;
  files.reads(flags.trace.path);
  files.reads(*suite.profiles);
  files.writes("--save-suite", flags.save_suite);
  flags.judge.begin(files);
  const Reading reading = flags.trace.read(dialects, [&](Recorded&& exchange) {
    const Profile* profile = dialects.profile_of(exchange.framing->unit_of(exchange.request).value_or(UnitId{}));
    Case& added = suite.cases.emplace_back(case_of(exchange, profile, flags.ignore_values));
    added.meters = meters;
  });
  for (Case& which : suite.cases) which.source = suite.name + ", " + reading.unit + " " + which.source;
  if (!flags.save_suite.empty()) write_atomically(flags.save_suite, suite_json(suite, flags.save_suite));
  if (meters.empty() && flags.judge.target.empty()) return exit_status::passed;
  const auto device =
      flags.judge.target.empty() ? open_emulated_device(LinkKind::memory) : flags.judge.open_target(suite);
  const std::vector<Result> results = run_suite(suite, *device, options);
  print_verdict(results);
  return flags.judge.conclude(results);
}

}  // namespace

void add_replay(const Command& root) {
  const auto flags = std::make_shared<ReplayFlags>();
  const Command command =
      root.subcommand("replay", "Send a trace's requests to a meter, and compare its replies with the recorded ones");
  command.option("TRACE", "", flags->trace.path, "A log, capture or recording; - is standard input",
                 Command::Need::required);
  command.option("--meter", "METER", flags->meters,
                 "The simulated meter that gets the requests, as PROFILE[@UNIT]; repeatable. "
                 "With --target, it only describes the real meter");
  command.offer("--meter", builtin_profile_names);
  command.option("--set", "[UNIT:]NAME=VALUE", flags->set,
                 "Hold a value of the simulated meter, in engineering units; repeatable");
  command.flag("--ignore-values", flags->ignore_values, "Do not compare the register values that a read returns");
  command.option("--save-suite", "FILE", flags->save_suite, "Save the trace as a suite for `metersim check`");
  flags->judge.add_to(command);
  flags->trace.add_to(command.group("Reading the trace"));
  command.example("metersim replay field.log --meter sdm630@2 --ignore-values");
  command.action([flags] { return flags->trace.hold_in_memory([&] { return replay(*flags); }); });
}

}  // namespace metersim::cli
