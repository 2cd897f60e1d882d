#include "cli/bench_flags.hpp"

#include <chrono>
#include <cstdlib>

#include "sim/base/error.hpp"
#include "sim/base/terminal.hpp"
#include "sim/bench/clock.hpp"
#include "sim/fault/fault.hpp"
#include "sim/profile/load.hpp"

namespace metersim::cli {
namespace {

/// Short enough to type again. std::random_device is not used, because it would tie the archive to glibc 2.36.
Seed new_seed() {
  const auto nanoseconds = std::chrono::system_clock::now().time_since_epoch().count();
  return Seed{Random(static_cast<Seed>(nanoseconds)).below(1'000'000)};
}

}  // namespace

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

void BenchFlags::add_to(const Command& command, Life life) {
  const auto group_if_lasting = [&](const Command& group) {
    return life == Life::lasting ? group : command.unlisted();
  };
  command.option("METER", "", meters,
                 "A meter to simulate, as PROFILE[@UNIT[-UNIT]]. PROFILE is a built-in name or a "
                 "JSON file. UNIT is the unit id (slave address); default: the profile's");
  command.offer("METER", builtin_profile_names);
  command.option("--bench", "FILE", bench, "Read the buses, meters and links from this JSON file, instead of METER");

  const Command link_group = command.group("Links");
  links.add_to(link_group);
  link_group.flag("--silent-gateway", silent_gateway,
                  "Over Modbus TCP, send no reply for an unknown unit id; default: exception 0B");

  const Command line_group = command.group("Serial line");
  line_group.option("--line", "SETTINGS", line,
                    "Baud rate, data bits, parity and stop bits, as in 19200-8E1; default: each profile's");
  framing.add_to(line_group, "Modbus RTU or ASCII on serial links, for all meters; default: each profile's");
  line_group.flag("--real-line", real_line,
                  "Simulate the timing of a real serial line, and do not answer a master whose "
                  "line settings differ from the meter's");
  adapter.add_to(line_group);

  const Command value_group = command.group("Values");
  value_group.option("--set", "[UNIT:]NAME=VALUE", set,
                     "Hold a value at VALUE: a number in engineering units (V, kWh), a formula such as "
                     "230+sine(5,60), nan, inf or raw:HEX; repeatable");
  value_group.option("--start", "[UNIT:]NAME=VALUE", start,
                     "Set a starting value that can then change, such as an energy counter; repeatable");
  group_if_lasting(value_group)
      .option("--state", "FILE", state,
              "Save the meters' settings and energy counters in this file, and load them at start");

  const Command time_group = group_if_lasting(command.group("Time"));
  time_group.option("--clock", "frozen|real|60x", clock,
                    "Speed of the meters' clock: stopped, real time or a factor; default: real");
  time_group.option("--at", "'TIME COMMAND'", at,
                    "Run a `metersim ctl` command at this time, as in '10s set voltage_a=180'; repeatable");
  time_group.option("--scenario", "FILE", scenarios,
                    "Read timed commands from this file, one 'TIME COMMAND' on each line");

  const Command fault_group = command.group("Faults");
  fault_group.option("--fault", "KIND[:KEY=VALUE,...]", faults,
                     life == Life::lasting
                         ? "Inject a fault, as in delay:ms=1500,nth=2; repeatable. `metersim faults` lists them"
                         : "Test this fault instead of the built-in list of rows; repeatable");
  command.offer("--fault", fault_names);
  fault_group.option("--seed", "N", seed,
                     life == Life::lasting ? "Seed for random faults and noise, to repeat a run; default: random"
                                           : "Seed for random faults and readings; default: 1");

  const Command control_group = command.group("Control");
  control_group.option("--control", "[HOST:]PORT", control,
                       "Serve the HTTP control API, which `metersim ctl` uses, and the live web page");
  control_group.option("--token", "TEXT", token,
                       "Token that clients of the control API must send; default: $METERSIM_TOKEN, or none");
}

BenchSpec BenchFlags::spec(bool plays_trace) const {
  BenchSpec spec;
  if (bench.empty()) {
    if (meters.empty() && !plays_trace)
      throw InputError("give a METER or --bench FILE; `metersim profile list` shows the built-in meters");
    BusSpec& bus = spec.buses.emplace_back();
    for (const std::string& meter : meters) bus.meters.push_back({meter, ""});
  } else {
    if (!meters.empty()) throw InputError("give meters or --bench, not both");
    spec = load_bench_spec(bench);
  }
  if (spec.buses.size() > 1 && (!links.specs().empty() || !set.empty() || !start.empty())) {
    throw InputError(bench + " has several buses, so give links and values in that file, under their bus");
  }
  BusSpec& bus = spec.buses.front();
  for (const LinkSpec& link : links.specs()) bus.links.push_back(link);
  adapter.apply(spec.links());
  for (const std::string& assignment : set) bus.set.push_back({assignment, "--set " + assignment});
  for (const std::string& assignment : start) bus.start.push_back({assignment, "--start " + assignment});
  for (const std::string& fault : faults) spec.faults.emplace_back(parse_fault(fault)).place = "--fault " + fault;
  for (const std::string& path : scenarios) spec.add_scenario_file(path);
  for (const std::string& step : at) spec.scenario.push_back({step, "--at " + shell_quote(step)});
  if (!line.empty()) {
    const GivenLine given{read_flag("--line", line, parse_line), "--line " + line};
    for (BusSpec& each : spec.buses) each.line = given;
  }
  spec.plays_trace = plays_trace;
  if (!control.empty()) spec.control = control;
  const char* inherited_token = std::getenv("METERSIM_TOKEN");
  spec.token = token.empty() && inherited_token != nullptr ? inherited_token : token;
  if (const Framing* chosen = framing.framing()) spec.framing = chosen;
  if (!clock.empty()) spec.clock_speed = read_flag("--clock", clock, parse_clock_speed);
  if (!seed.empty()) spec.seed = static_cast<Seed>(integer_flag("--seed", seed, 0, INT64_MAX));
  if (!spec.seed) spec.seed = new_seed();
  if (!state.empty()) spec.state = state;
  spec.options.real_line |= real_line;
  spec.options.silent_gateway |= silent_gateway;
  return spec;
}

}  // namespace metersim::cli
