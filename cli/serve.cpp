#include <unistd.h>

#include "cli/banner.hpp"
#include "cli/bench_flags.hpp"
#include "cli/commands.hpp"
#include "cli/exchange_log.hpp"
#include "cli/service.hpp"
#include "sim/link/upkeep.hpp"

namespace metersim::cli {
namespace {

struct ServeFlags {
  BenchFlags bench;
  LogFlags log;
  std::string ready_file;
};

int serve(const ServeFlags& flags) {
  const BenchSpec spec = flags.bench.spec();
  const auto state = spec.state.empty() ? nullptr : std::make_unique<StateFile>(spec.state);
  Bench bench(spec, state ? state->saved() : SavedState{});
  Service service;
  Upkeep upkeep(service.loop(), bench, state.get());
  std::optional<ExchangeLog> log;  // Outlives the links, whose last bytes it reports.
  Site site(service.loop());
  for (std::size_t i = 0; i < spec.buses.size(); ++i) {
    const std::vector<LinkSpec> defaults{{LinkKind::pty, ""}, {LinkKind::tcp, "0"}};
    Bus& bus = *bench.buses()[i];
    site.open(bus.name(), spec.buses[i].links.empty() ? defaults : spec.buses[i].links, bus,
              bus.meters().front().line());
  }
  bench.add_observer(log.emplace(flags.log, STDOUT_FILENO));  // Only now, so that a failed start spares an old journal.
  service.announce(flags.ready_file, site.ready_json());
  log->say(banner(bench, site));
  service.loop().run();
  return exit_status::passed;
}

}  // namespace

void add_serve(const Command& root) {
  const auto flags = std::make_shared<ServeFlags>();
  const Command command = root.subcommand("serve", "Emulate meters until stopped");
  flags->bench.add_to(command);
  flags->log.add_to(command);
  command.option("--ready-file", "FILE", flags->ready_file, "Write the links' addresses as JSON once all are up");
  command.footer("With no link given, it opens a pty and a free TCP port.");
  command.action([flags] { return serve(*flags); });
}

}  // namespace metersim::cli
