#include <unistd.h>

#include "cli/banner.hpp"
#include "cli/bench_flags.hpp"
#include "cli/bench_log.hpp"
#include "cli/commands.hpp"
#include "cli/exchange_log.hpp"
#include "cli/outputs.hpp"
#include "cli/playback_flags.hpp"
#include "cli/service.hpp"

namespace metersim::cli {
namespace {

struct ServeFlags {
  BenchFlags bench;
  PlaybackFlags playback;
  LogFlags log;
  std::string ready_file;
  bool watch = false;
};

int serve(const ServeFlags& flags) {
  Service service;
  BenchSpec spec = flags.bench.spec(flags.playback.given());
  spec.watches_profiles = flags.watch;
  spec.default_links_to({{LinkKind::pty, ""}, {LinkKind::tcp, "0"}});
  Emulator emulator(service.loop(), spec);
  const std::string playing = flags.playback.put_on(emulator.bench(), spec.framing);
  CommandFiles files;
  files.add(spec);
  files.reads(flags.playback.trace.path);
  files.writes("--journal", flags.log.journal);
  files.writes("--ready-file", flags.ready_file);
  files.check();

  service.begin();
  emulator.open();
  ExchangeLog log(flags.log, STDOUT_FILENO);
  log.begin();
  emulator.bench().add_observer(log);
  const BenchLog bench_log(emulator.bench(), log, flags.log.quiet);
  service.announce(flags.ready_file, emulator.ready_json());
  log.say(playing + banner(emulator));
  service.loop().run();
  emulator.close();
  return exit_status::passed;
}

}  // namespace

void add_serve(const Command& root) {
  const auto flags = std::make_shared<ServeFlags>();
  const Command command = root.subcommand("serve", "Simulate meters on serial ports or TCP, until stopped");
  flags->bench.add_to(command);
  command.group("Control").flag("--watch", flags->watch, "Reload the profile files whenever one of them is saved");
  flags->playback.add_to(command);
  const Command output = command.group("Output");
  flags->log.add_to(output);
  output.option("--ready-file", "FILE", flags->ready_file,
                "Write the links' addresses to this JSON file when all links are open");
  command.footer(
      "A link is a port on which a master reaches the meters. "
      "If you give no link, metersim opens a pty and a free TCP port.\n"
      "`metersim profile list` shows the built-in meters.");
  command.example("metersim serve ohr-d23 --pty /tmp/meter --tcp 5020");
  command.example("metersim serve sdm630@2 --serial /dev/ttyUSB0 --line 19200-8E1");
  command.example("metersim serve ./my.json --watch --control 8502 --at '10s set voltage_a=180'");
  command.action([flags] { return serve(*flags); });
}

}  // namespace metersim::cli
