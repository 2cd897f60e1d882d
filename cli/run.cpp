#include <unistd.h>

#include "cli/banner.hpp"
#include "cli/bench_flags.hpp"
#include "cli/bench_log.hpp"
#include "cli/commands.hpp"
#include "cli/exchange_log.hpp"
#include "cli/master_flags.hpp"
#include "cli/outputs.hpp"
#include "cli/playback_flags.hpp"
#include "cli/service.hpp"
#include "cli/signals.hpp"
#include "harness/master/conduct.hpp"
#include "harness/readings/mover.hpp"
#include "harness/report/junit.hpp"
#include "sim/base/error.hpp"
#include "sim/base/terminal.hpp"

namespace metersim::cli {
namespace {

struct RunFlags {
  BenchFlags bench;
  PlaybackFlags playback;
  LogFlags log;
  MasterFlags master;
  Demands demands;
  std::string lifetime;
  std::string ready_file;
};

Demands demands_of(const RunFlags& flags, const MasterSpec& master) {
  Demands demands = flags.demands;
  demands.lifetime = seconds_flag("--for", flags.lifetime);
  const bool times_out_first = demands.lifetime && master.timeout && *master.timeout <= *demands.lifetime;
  if (times_out_first)
    throw InputError("--timeout would end the command before --for does; make it longer, or leave it out");
  return demands;
}

void check_files(const RunFlags& flags, const BenchSpec& spec) {
  CommandFiles files;
  files.add(spec);
  files.reads(flags.playback.trace.path);
  const std::string& program = flags.master.words.front();
  const bool is_path = program.find('/') != std::string::npos;
  if (is_path) files.reads(program);
  files.writes("--junit", flags.master.junit);
  files.writes("--journal", flags.log.journal);
  files.writes("--ready-file", flags.ready_file);
  files.check();
}

int run(const RunFlags& flags) {
  end_at_once_on_signals();
  const MasterSpec master = flags.master.spec();
  BenchSpec spec = with_master_links(flags.bench.spec(flags.playback.given()));
  const auto readings = flags.master.moving_readings();
  if (readings && !spec.state.empty())
    throw InputError("--readings would end up in the state file; leave one of them out");
  const Demands demands = demands_of(flags, master);
  if (readings || !demands.reads.empty() || !demands.writes.empty())
    spec.reload_obstacle =
        "--expect-read, --expect-write and --readings depend on the profiles, so these cannot be reloaded";
  Loop loop;
  Emulator emulator(loop, spec);
  Mover mover(emulator.bench(), readings.value_or(Readings::steady),
              static_cast<std::uint64_t>(emulator.bench().seed()));
  Conduct conduct(emulator.bench(), demands);
  const std::string playing = flags.playback.put_on(emulator.bench(), spec.framing);
  check_files(flags, spec);
  begin_report(flags.master.junit);
  ExchangeLog log(flags.log, STDERR_FILENO);

  Signals signals(loop);
  emulator.open();
  log.begin();
  if (readings) emulator.bench().add_observer(mover);
  emulator.bench().add_observer(conduct);
  emulator.bench().add_observer(log);
  const BenchLog bench_log(emulator.bench(), log, flags.log.quiet);
  log.say(playing + scenario_line(emulator.bench()) + chance_line(emulator.bench()) + conduct.warnings());
  const Launch launch(emulator, master);
  const ReadyFile ready_file(flags.ready_file, emulator.ready_json());
  CommandSpec command = launch.command();
  command.lifetime = demands.lifetime;
  command.on_stop = [&] { conduct.note_stop(); };
  const Ending ending = run_command(loop, signals, command);
  emulator.close();
  log.say(conduct.report(ending, wants_colour(STDERR_FILENO)));
  const std::vector<Result> results = conduct.judge(ending);
  if (!flags.master.junit.empty()) write_atomically(flags.master.junit, to_junit(results));
  if (ending.status() != 0) return ending.status();
  return tally_of(results).failed == 0 ? exit_status::passed : exit_status::failed;
}

}  // namespace

void add_run(const Command& root) {
  const auto flags = std::make_shared<RunFlags>();
  const Command command = root.subcommand("run", "Run a master against simulated meters, and report what it did wrong");
  flags->bench.add_to(command);
  flags->playback.add_to(command);
  const Command master = command.group("The master");
  const Command verdict = command.group("The verdict");
  const Command output = command.group("Output");
  flags->master.add_to(master, "Stop the command after this long, and fail with exit status 124; default: no limit",
                       "Change the readings at each poll, as `metersim gauntlet` does");
  master.option("--for", "SECONDS", flags->lifetime,
                "Stop a master that keeps polling after this long; the stop is not a failure");
  verdict.flag("--strict", flags->demands.strict,
               "Fail on any finding (a mistake of the master) that no injected fault caused");
  verdict.option("--allow", "REASON", flags->demands.allowed,
                 "Exclude this kind of finding, such as half_read, from --strict; repeatable");
  verdict.offer("--allow", finding_names);
  verdict.flag("--expect-traffic", flags->demands.traffic,
               "Fail if no request reached a meter, a fault never fired or a timed command never ran");
  verdict.option("--expect-read", "[UNIT:]NAME", flags->demands.reads,
                 "Fail unless the master read this value; repeatable");
  verdict.option("--expect-write", "[UNIT:]NAME[=VALUE]", flags->demands.writes,
                 "Fail unless the master wrote this value, or sent this vendor command; repeatable");
  flags->log.add_to(output);
  output.option("--ready-file", "FILE", flags->ready_file,
                "Write the links' addresses to this JSON file before the command starts");
  command.footer(
      "Put the master's command after --. The meters run until the command ends.\n"
      "In the command, {pty}, {tcp}, {host}, {port}, {rtu_tcp}, {rtu_port}, {udp}, {udp_port} and {control} "
      "are replaced by the addresses of the links (the ports on which the master reaches the meters).\n"
      "The command also gets them as environment variables: METERSIM_PTY, METERSIM_TCP and so on.");
  command.example("metersim run ohr-d23 --strict -- mbpoll -1 -0 -r 256 -c 2 -p {port} {host}");
  command.example("metersim run sdm630 --for 30 --strict --expect-traffic -- ./poller {pty}");
  command.action([flags] { return run(*flags); });
}

}  // namespace metersim::cli
