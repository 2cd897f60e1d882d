#include "cli/bench_flags.hpp"

#include <cstdlib>
#include <random>

#include "sim/base/error.hpp"
#include "sim/bench/clock.hpp"

namespace metersim::cli {

void LinkFlags::add_to(const Command& command) {
  for (const LinkType& link : link_types) {
    if (!link.can_be_opened()) continue;
    command.option("--" + std::string(link.name), std::string(link.address),
                   addresses.at(static_cast<std::size_t>(link.kind)), std::string(link.summary));
  }
}

std::vector<LinkSpec> LinkFlags::specs() const {
  std::vector<LinkSpec> links;
  for (const LinkType& link : link_types) {
    for (const std::string& address : addresses.at(static_cast<std::size_t>(link.kind)))
      links.push_back({link.kind, address});
  }
  return links;
}

void BenchFlags::add_to(const Command& command) {
  command.option("METER", "", meters, "PROFILE[@UNIT[-UNIT]]: a built-in name or a JSON file");
  links.add_to(command);
  adapter.add_to(command);
  framing.add_to(command, "The framing of Modbus on serial links, for all meters; default: each profile's");
  command.option("--bench", "FILE", bench, "Buses, meters and links from a JSON file");
  command.option("--set", "[UNIT:]NAME=VALUE", set,
                 "Hold a value, in engineering units, or a formula such as 230+sine(5,60)");
  command.option("--start", "[UNIT:]NAME=VALUE", start, "Give a value to move on from, such as an energy reading");
  command.option("--clock", "frozen|real|60x", clock, "The meters' time; real by default");
  command.option("--fault", "KIND[:KEY=VALUE,...]", faults,
                 "Misbehave, as in delay:ms=1500,nth=2; `metersim faults` lists them");
  command.option("--control", "[HOST:]PORT", control, "Serve the control API");
  command.option("--token", "TEXT", token, "What the control API asks of clients; or set METERSIM_TOKEN");
  command.option("--seed", "N", seed, "Fix all chance");
  command.option("--state", "FILE", state, "Keep settings and energy across restarts");
  command.flag("--real-line", real_line, "Keep serial timing, and ignore a master whose line settings differ");
  command.flag("--silent-gateway", silent_gateway, "Over Modbus TCP, give an absent unit silence, not exception 0B");
}

BenchSpec BenchFlags::spec(bool needs_meters) const {
  BenchSpec spec;
  if (bench.empty()) {
    if (meters.empty() && needs_meters)
      throw InputError("give a METER or --bench FILE; `metersim profile list` shows the built-in meters");
    BusSpec& bus = spec.buses.emplace_back();
    for (const std::string& meter : meters) bus.meters.push_back({meter, ""});
  } else {
    if (!meters.empty()) throw InputError("give meters or --bench, not both");
    spec = load_bench_spec(bench);
  }
  if (spec.buses.size() > 1 && (!links.specs().empty() || !set.empty() || !start.empty())) {
    throw InputError(bench + " has several buses, so links and values belong in it, beside their bus");
  }
  BusSpec& bus = spec.buses.front();
  for (const LinkSpec& link : links.specs()) bus.links.push_back(link);
  adapter.apply(spec.links());
  for (const std::string& assignment : set) bus.set.push_back({assignment, "--set " + assignment});
  for (const std::string& assignment : start) bus.start.push_back({assignment, "--start " + assignment});
  for (const std::string& fault : faults) spec.faults.emplace_back(parse_fault(fault)).place = "--fault " + fault;
  if (!control.empty()) spec.control = control;
  const char* inherited_token = std::getenv("METERSIM_TOKEN");
  spec.token = token.empty() && inherited_token != nullptr ? inherited_token : token;
  if (const Framing* chosen = framing.framing()) spec.framing = chosen;
  if (!clock.empty()) spec.clock_speed = parse_clock_speed(clock);
  if (!seed.empty()) spec.seed = static_cast<Seed>(integer_flag("--seed", seed, 0, INT64_MAX));
  if (!spec.seed) spec.seed = Seed{std::random_device()() % 1'000'000};
  if (!state.empty()) spec.state = state;
  spec.options.real_line |= real_line;
  spec.options.silent_gateway |= silent_gateway;
  return spec;
}

}  // namespace metersim::cli
