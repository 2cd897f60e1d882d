#include "cli/playback_flags.hpp"

#include "harness/trace/meter_dialects.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {

void PlaybackFlags::add_to(const Command& whole) {
  const Command command = whole.group("Playing a trace");
  command.option("--trace", "FILE", trace.path,
                 "Answer with the replies recorded in this log or capture. A METER, if given, "
                 "answers the requests that are not in the trace");
  command.flag("--in-order", in_order, "Answer the trace's requests only in their recorded order");
  command.option("--speed", "FACTOR", speed, "Divide the recorded reply delays by this factor; default: 1");
  trace.add_to(command);
}

std::string PlaybackFlags::put_on(Bench& bench, const Framing* framing) const {
  if (!given()) {
    if (in_order || !speed.empty() || trace.has_options()) {
      throw InputError(
          "--in-order, --speed, --format, --stream and --range go with --trace; a baud rate goes in --line");
    }
    return {};
  }
  if (bench.buses().size() > 1) throw InputError("--trace plays on one bus, and the bench has several");
  PlaybackOptions options{.in_order = in_order, .framing = framing};
  if (!speed.empty())
    options.speed = number_flag("--speed", speed.substr(0, speed.find_last_not_of('x') + 1), 0.001, 1e9);
  const Bus& bus = bench.first_bus();
  options.has_meters = !bus.meters().empty();
  auto playback = trace.hold_in_memory(
      [&] { return std::make_unique<Playback>(trace.read_all(MeterDialects(bus.meters())), options); });
  std::string line = fmt::format("Playing {} of {}\n", counted(playback->size(), "exchange"), printable(trace.path));
  bench.responder().set_script(std::move(playback));
  return line;
}

}  // namespace metersim::cli
