#include "harness/gauntlet/gauntlet.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>

#include "cli/bench_flags.hpp"
#include "cli/bench_log.hpp"
#include "cli/commands.hpp"
#include "cli/master_flags.hpp"
#include "cli/outputs.hpp"
#include "cli/signals.hpp"
#include "harness/gauntlet/report.hpp"
#include "harness/report/junit.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/fault/fault.hpp"

namespace metersim::cli {
namespace {

struct GauntletFlags {
  BenchFlags bench;
  MasterFlags master;
  Watch watch;
  std::string recover_within;
  std::string match;
  std::string jobs;
  std::vector<std::string> skip;
  std::string known;
  std::string write_known;
  std::string require;
  bool json = false;
  bool quiet = false;
};

/// The start of a `metersim run` line with the same flags.
std::vector<std::string> run_words(const BenchFlags& bench, const MasterFlags& master) {
  std::vector<std::string> words{program_invocation_name, "run"};
  words.insert(words.end(), bench.meters.begin(), bench.meters.end());
  const auto add = [&](const std::string& flag, const std::vector<std::string>& values) {
    for (const std::string& value : values) {
      if (!value.empty()) words.insert(words.end(), {flag, value});
    }
  };
  add("--bench", {bench.bench});
  for (const LinkSpec& link : bench.links.specs())
    words.insert(words.end(), {"--" + std::string(name_of(link.kind)), link.address});
  add("--framing", {bench.framing.name});
  add("--line", {bench.line});
  add("--set", bench.set);
  add("--start", bench.start);
  add("--control", {bench.control});
  add("--clock", {bench.clock});
  add("--seed", {bench.seed});
  if (!bench.token.empty()) words.insert(words.end(), {"--token", "TOKEN"});  // Reports get published.
  if (bench.real_line) words.emplace_back("--real-line");
  if (bench.adapter.adapter.local_echo) words.emplace_back("--local-echo");
  if (bench.adapter.adapter.rs485) words.emplace_back("--rs485");
  if (bench.silent_gateway) words.emplace_back("--silent-gateway");
  if (master.no_preload) words.emplace_back("--no-preload");
  return words;
}

std::vector<std::string> flags_that_decide_a_verdict(const GauntletFlags& flags) {
  std::vector<std::string> words;
  if (flags.watch.is_daemon) words.emplace_back("--daemon");
  const auto add = [&](const std::string& flag, const std::string& value) {
    if (!value.empty()) words.insert(words.end(), {flag, value});
  };
  add("--recover-within", flags.recover_within);
  add("--output", flags.watch.output);
  add("--probe", flags.watch.probe);
  add("--match", flags.match);
  add("--timeout", flags.master.timeout);
  add("--require", flags.require);
  return words;
}

void read_rules(const GauntletFlags& flags, GauntletSpec& spec) {
  if (!flags.recover_within.empty()) {
    if (!flags.watch.is_daemon)
      throw InputError(
          "--recover-within needs --daemon; a command that ends by itself must recover within three polls");
    spec.recover_within = from_seconds(number_flag("--recover-within", flags.recover_within, 0.01, 1e6));
  }
  if (!flags.match.empty())
    spec.match = read_flag("--match", flags.match, [](const std::string& text) { return Regex(text); });
  if (!flags.jobs.empty()) spec.jobs = static_cast<std::size_t>(integer_flag("--jobs", flags.jobs, 1, 64));
  for (const std::string& list : flags.skip) {
    for (const std::string_view kind : split(list, ','))
      read_flag("--skip", spec.skipped.emplace_back(trim(kind)), check_row_kind);
  }
  const bool is_yet_to_be_written = flags.known == flags.write_known && !std::filesystem::exists(flags.known);
  if (!flags.known.empty() && !is_yet_to_be_written)
    spec.known = KnownFailures(read_text_file(flags.known), flags.known);
  if (!flags.require.empty() && flags.require != "recovered") throw InputError("--require takes only \"recovered\"");
  spec.requires_recovery = !flags.require.empty();
}

GauntletSpec spec_of(const GauntletFlags& flags) {
  BenchFlags bench = flags.bench;
  if (!bench.clock.empty() && bench.clock != "frozen")
    throw InputError("gauntlet changes the readings itself, so its --clock is always frozen");
  bench.clock = "frozen";
  bench.faults.clear();
  if (bench.seed.empty() && (bench.bench.empty() || !load_bench_spec(bench.bench).seed)) bench.seed = "1";
  GauntletSpec spec{.bench = with_master_links(bench.spec()),
                    .master = flags.master.spec(),
                    .watch = flags.watch,
                    .faults = flags.bench.faults,
                    .readings = flags.master.moving_readings(),
                    .run_words = run_words(bench, flags.master),
                    .gauntlet_flags = flags_that_decide_a_verdict(flags)};
  if (!spec.bench.state.empty()) throw InputError("gauntlet gives each run fresh meters, so it takes no state file");
  if (!spec.bench.scenario.empty())
    throw InputError("gauntlet freezes the clock, so it takes no scenario; use `metersim run`");
  spec.bench.reload_obstacle = "the gauntlet judges every row by the same profiles, so they cannot be reloaded";
  read_rules(flags, spec);
  return spec;
}

void check_files(const GauntletFlags& flags, const GauntletSpec& spec) {
  CommandFiles files;
  files.add(spec.bench);
  std::error_code unknown;
  const bool is_updated =
      flags.known == flags.write_known || std::filesystem::equivalent(flags.known, flags.write_known, unknown);
  if (!is_updated) files.reads(flags.known);
  files.writes("--junit", flags.master.junit);
  files.writes("--write-known", flags.write_known);
  files.writes("--output", flags.watch.output);
  files.check();
}

/// What the file of --write-known holds already. Reading it first also spares a file that is something else.
KnownFailures known_so_far(const std::string& path) {
  if (path.empty()) return {};
  const ReservedOutput writable(path);
  return std::filesystem::is_regular_file(path) ? KnownFailures(read_text_file(path), path) : KnownFailures();
}

/// With the reason, if the rows prove nothing.
std::pair<int, std::string> outcome_of(std::span<const GauntletRow> rows, const GauntletSpec& spec) {
  const auto has_failed = [](const GauntletRow& row) { return row.fails() && row.verdict != Verdict::not_judged; };
  if (std::ranges::any_of(rows, has_failed)) return {exit_status::failed, ""};
  if (std::ranges::any_of(rows, &GauntletRow::fails)) return {exit_status::bad_input, "some rows could not be judged"};
  const auto is_a_test = [&](const GauntletRow& row) {
    const bool was_asked_for = kind_of_row(row.name) != readings_kind || (spec.readings && spec.faults.empty());
    return was_asked_for && row.verdict != Verdict::not_applicable;
  };
  if (std::ranges::any_of(rows, is_a_test)) return {exit_status::passed, ""};
  return {exit_status::bad_input,
          spec.readings ? "no row applied, so nothing was tested" : "no fault fired, so nothing was tested"};
}

/// A CI service that reads only the report must not take a run that judged nothing for a pass.
Result unjudged(const std::string& reason) { return {"gauntlet", "the master is judged", Status::failed, reason}; }

std::optional<Preface> prepare(Gauntlet& runner, const std::string& junit) {
  try {
    return runner.prepare();
  } catch (const InputError& error) {
    if (!junit.empty()) write_atomically(junit, to_junit(std::vector{unjudged(error.what())}));
    throw;
  }
}

int gauntlet(const GauntletFlags& flags) {
  end_at_once_on_signals();
  const GauntletSpec spec = spec_of(flags);
  Bench loaded(spec.bench);  // Each run then finds its profiles loaded.
  show_warnings(loaded);
  for (const std::string& text : spec.faults) {
    const std::string warning = read_flag(
        "--fault", text, [&](const std::string& given) { return loaded.add_fault(parse_fault(given)).warning(); });
    if (!warning.empty()) warn(fmt::format("warning: --fault {}: {}", text, warning));
  }
  check_files(flags, spec);
  const KnownFailures written_before = known_so_far(flags.write_known);
  begin_report(flags.master.junit);
  const bool colour = wants_colour(STDOUT_FILENO);
  Gauntlet runner(spec, [&](const std::string& line) {
    if (!flags.quiet) write_all(STDERR_FILENO, line);
  });
  const std::optional<Preface> preface = prepare(runner, flags.master.junit);
  if (preface && !flags.json) print(to_text(*preface, colour));
  std::vector<GauntletRow> rows = preface ? runner.run() : std::vector<GauntletRow>();

  const bool is_interrupted = runner.interrupted() != 0;
  if (!flags.write_known.empty() && !is_interrupted) {
    write_atomically(flags.write_known, written_before.updated(rows));
    for (GauntletRow& row : rows) row.is_known = row.falls_short;
  }
  const auto [status, remark] =
      is_interrupted ? std::pair(128 + runner.interrupted(), std::string("interrupted")) : outcome_of(rows, spec);
  std::vector<Result> results = to_results(preface.value_or(Preface{}), rows);
  if (is_interrupted) results.push_back({"gauntlet", "all faults run", Status::failed, "interrupted"});
  if (status == exit_status::bad_input) results.push_back(unjudged(remark));
  if (!flags.master.junit.empty()) write_atomically(flags.master.junit, to_junit(results));
  if (flags.json) print(to_json(preface.value_or(Preface{}), rows, status));
  if (!flags.json && !rows.empty()) print(to_table(rows, spec.has_own_rows(), colour));
  if (flags.write_known.empty() && !is_interrupted) {
    for (const std::string& entry : spec.known.outdated(rows))
      warn(flags.known + " lists a failure that did not occur: " + entry);
  }
  if (!remark.empty()) warn(remark);
  return status;
}

}  // namespace

void add_gauntlet(const Command& root) {
  const auto flags = std::make_shared<GauntletFlags>();
  const Command command =
      root.subcommand("gauntlet", "Test a master's error handling: run it once for each fault in a list");
  flags->bench.add_to(command, BenchFlags::Life::one_trial);
  const Command master = command.group("The master");
  flags->master.add_to(master,
                       "Report a run as hung after this long; default: 30 s plus ten times the length "
                       "of a clean run (a run without faults)",
                       "Test one kind of readings instead of the built-in list of rows");
  master.flag("--daemon", flags->watch.is_daemon, "Test a master that keeps polling until it is stopped");
  master.option("--recover-within", "SECONDS", flags->recover_within,
                "How long a daemon may take to show new values after a fault; default: 10");
  master.option("--output", "FILE", flags->watch.output, "Also look for the master's values in this file");
  master.option("--probe", "COMMAND", flags->watch.probe,
                "Also look for the master's values in the output of this shell command");
  master.option("--match", "REGEX", flags->match,
                "Look for values only in the text that REGEX, or its capture groups, match");
  const Command rows = command.group("Rows");
  rows.option("-j,--jobs", "N", flags->jobs, "Run up to N rows in parallel; default: 1");
  rows.option("--skip", "KIND", flags->skip, "Skip the rows of this fault, or the \"readings\" rows; repeatable");
  rows.offer("--skip", [] {
    std::vector<std::string_view> kinds = fault_names();
    kinds.push_back(readings_kind);
    return kinds;
  });
  rows.option("--known", "FILE", flags->known, "Accept the known failures that this file lists");
  rows.option("--write-known", "FILE", flags->write_known,
              "Accept this run's failures, and write them to a file for --known");
  rows.option("--require", "recovered", flags->require, "Also fail a row whose verdict is \"failed safely\"");
  rows.offer("--require", [] { return std::vector<std::string_view>{"recovered"}; });
  const Command output = command.group("Output");
  output.flag("--json", flags->json, "Print the report as JSON");
  output.flag("-q,--quiet", flags->quiet, "Do not print progress");
  command.footer(
      "Put the master's command after --. The command should read the meter and print the values.\n"
      "Each row of the report is one test: a fault, or a kind of readings.\n"
      "The command can use {pty}, {host}, {port} and the other placeholders of `metersim run`.\n"
      "With --output or --probe, {dir} is replaced by a new folder for each run.");
  command.example("metersim gauntlet ohr-d23 -- mbpoll -1 -0 -r 256 -c 2 -t 4:int -B -p {port} {host}");
  command.example(
      "metersim gauntlet ohr-d23 --daemon --jobs 8 --output {dir}/now.json -- ./logger {tcp} {dir}/now.json");
  command.action([flags] { return gauntlet(*flags); });
}

}  // namespace metersim::cli
