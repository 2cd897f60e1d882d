#include <unistd.h>

#include "cli/banner.hpp"
#include "cli/bench_flags.hpp"
#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/service.hpp"
#include "harness/record/proxy.hpp"
#include "harness/record/recording.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/line_sink.hpp"
#include "sim/base/text.hpp"
#include "sim/link/target.hpp"

namespace metersim::cli {
namespace {

struct RecordFlags {
  LinkFlags links;
  AdapterFlags adapter;
  FramingFlag framing;
  std::string target;
  std::string output;
  std::string line;
  std::string timeout;
  std::string ready_file;
  bool quiet = false;
};

std::string log_line_of(const TraceEvent& event) {
  return fmt::format("{:9.3f}  stream {}  {}  {}\n", to_seconds(event.time.value_or(Duration::zero())), event.stream,
                     event.side == Side::master ? "master" : "device",
                     event.hangup ? std::string(name_of(*event.hangup)) : to_hex(event.bytes));
}

TargetSpec target_of(const RecordFlags& flags, const Framing& framing) {
  TargetSpec target{parse_target(flags.target), flags.line.empty() ? framing.default_line : parse_line(flags.line)};
  if (!flags.timeout.empty()) target.timeout = from_seconds(number_flag("--timeout", flags.timeout, 0.001, 60));
  return target;
}

int record(const RecordFlags& flags) {
  const Framing* chosen = flags.framing.framing();
  const Framing& framing = chosen == nullptr ? framings::rtu : *chosen;
  TargetSpec target = target_of(flags, framing);
  std::vector<LinkSpec> links = flags.links.specs();
  std::vector<LinkSpec*> both_sides{&target.link};
  for (LinkSpec& link : links) both_sides.push_back(&link);
  flags.adapter.apply(both_sides);
  if (links.empty()) throw InputError("give a link for the master: --pty, --tcp, --rtu-tcp, --udp or --serial");
  if (flags.output == "-") throw InputError("-o needs a file: standard output carries the log");
  CommandFiles files;
  files.add(links);
  files.writes("--output", flags.output);
  files.writes("--ready-file", flags.ready_file);
  files.check();
  Service service;
  service.begin();
  LineSink terminal(STDOUT_FILENO, "standard output");
  LineSink errors(STDERR_FILENO, "standard error");
  const Report report = [&](const std::string& message) { errors.write("metersim: " + printable(message) + "\n"); };
  std::optional<Recording> recording;
  const auto witness = [&](const TraceEvent& event) {
    try {
      if (recording) recording->add(event);
    } catch (const InputError& error) {
      report(fmt::format("{}; the recording ends here, and the master is still served", error.what()));
      recording.reset();
    }
    if (!flags.quiet) terminal.write(log_line_of(event));
  };
  Proxy proxy(service.loop(), target, framing, flags.line.empty(), witness, report);
  Site site(service.loop());
  site.open("main", links, proxy, target.line);
  for (const auto& link : site.groups().front().links) {
    const bool same_transport = type_of(link->kind()).transport == type_of(target.link.kind).transport;
    if (same_transport && link->address() == target.link.address)
      throw InputError("the target is a link of this recorder: " + link->address());
  }
  recording.emplace(flags.output);
  proxy.prepare();
  terminal.write(fmt::format("Recording {} to {}\nLinks:\n{}", printable(flags.target), printable(flags.output),
                             link_table(site.groups().front())));
  service.announce(flags.ready_file, site.ready_json());
  recording->begin();  // Only now, so that a failed start spares an older recording.
  service.loop().run();
  site.close();
  return recording ? exit_status::passed : exit_status::bad_input;
}

}  // namespace

void add_record(const Command& root) {
  const auto flags = std::make_shared<RecordFlags>();
  const Command command =
      root.subcommand("record", "Forward traffic between a master and a real meter, and record it as a trace");
  command.option("--target", "TARGET", flags->target, "The real meter's address: " + target_forms(),
                 Command::Need::required);
  command.option("-o,--output", "FILE", flags->output, "Write the trace to this file, as JSON Lines",
                 Command::Need::required);
  command.option("--timeout", "SECONDS", flags->timeout,
                 "How long to wait for a reply on a serial line before the next request; default: 1");
  flags->links.add_to(command.group("Links for the master"));
  const Command serial = command.group("Serial line");
  serial.option("--line", "SETTINGS", flags->line,
                "Serial settings, as in 9600-8E1; default: the settings of the master on the pty, "
                "or else 9600-8N1 (9600-7E1 for ASCII)");
  flags->framing.add_to(serial, "Convert Modbus TCP requests to this framing for a serial meter; default: rtu");
  flags->adapter.add_to(serial);
  const Command output = command.group("Output");
  output.option("--ready-file", "FILE", flags->ready_file,
                "Write the links' addresses to this JSON file when all links are open");
  output.flag("-q,--quiet", flags->quiet, "Do not print the forwarded bytes");
  command.footer("Connect the master to one of the links. `metersim decode` and `metersim replay` read the trace.");
  command.example("metersim record --target /dev/ttyUSB0 --pty /tmp/meter -o field.jsonl");
  command.action([flags] { return record(*flags); });
}

}  // namespace metersim::cli
