#include "sim/bench/bench_spec.hpp"

#include <set>

#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/json_node.hpp"
#include "sim/bench/clock.hpp"
#include "sim/bench/scenario.hpp"

namespace metersim {
namespace {

using json::Node;

constexpr std::int64_t newest_format = 1;

std::vector<Node> one_or_more(const Node& node) {
  if (!node) return {};
  return node.is(json::Kind::array) ? node.elements() : std::vector{node};
}

std::optional<GivenLine> load_line(const Node& node) {
  std::optional<GivenLine> line;
  if (const auto text = node.text()) node.attempt([&] { line = {parse_line(*text), node.place()}; });
  return line;
}

/// A list of lines, or the path of a file that holds them.
void load_scenario(const Node& node, BenchSpec& spec) {
  if (node.is(json::Kind::text)) {
    node.attempt([&] { spec.add_scenario_file(resolve_beside(spec.file, node.value().text)); });
    return;
  }
  for (const Node& line : node.elements()) {
    if (const auto text = line.text()) spec.scenario.push_back({*text, line.place()});
  }
}

BusSpec load_bus(const Node& node, std::size_t number, const std::string& file) {
  BusSpec bus;
  std::vector<std::string_view> keys{"name", "meters", "set", "start", "faults", "line", "local_echo", "rs485"};
  for (const LinkType& type : link_types) {
    if (type.can_be_opened()) keys.push_back(type.key);
  }
  if (!node.object(keys)) return bus;
  bus.name = node["name"].text().value_or(fmt::format("bus{}", number));
  for (const Node& meter : one_or_more(node.required("meters"))) {
    if (const auto text = meter.text()) bus.meters.push_back({*text, meter.place()});
  }
  if (node["meters"].is(json::Kind::array) && node["meters"].value().items.empty()) {
    node["meters"].complain("a bus needs a meter");
  }
  bus.set = load_assignments(node["set"]);
  bus.start = load_assignments(node["start"]);
  bus.line = load_line(node["line"]);
  const Adapter adapter{.local_echo = node["local_echo"].boolean().value_or(false),
                        .rs485 = node["rs485"].boolean().value_or(false)};
  for (const std::string_view key : {"local_echo", "rs485"}) {
    if (node[key] && !node["serial"]) node[key].complain("this is for a serial device, and the bus has none");
  }
  for (const LinkType& type : link_types) {
    if (!type.can_be_opened()) continue;
    for (const Node& link : one_or_more(node[type.key])) {
      const auto address = type.is_socket() ? link.scalar() : link.text();
      if (!address) continue;
      const bool is_path = !type.is_socket() && !address->empty();
      bus.links.push_back({type.kind, is_path ? resolve_beside(file, *address) : *address, adapter});
    }
  }
  return bus;
}

}  // namespace

void BenchSpec::add_scenario_file(const std::string& path) {
  std::ranges::move(read_scenario_file(path), std::back_inserter(scenario));
  scenario_files.push_back(path);
}

std::vector<UserText> load_assignments(const Node& node) {
  std::vector<UserText> assignments;
  for (const Node& member : node.members()) {
    if (member.is(json::Kind::null)) {
      assignments.push_back({member.key(), member.place(), true});
    } else if (const auto value = member.scalar()) {
      assignments.push_back({member.key() + "=" + *value, member.place()});
    }
  }
  return assignments;
}

BenchSpec parse_bench_spec(std::string_view text, const std::string& file) {
  Problems problems;
  const json::Value document = json::parse(text, file, problems);
  const Node root(document, problems);
  BenchSpec spec{.file = file};
  if (root.object({"format", "buses", "silent_gateway", "real_line", "framing", "clock", "seed", "state", "faults",
                   "control", "line", "scenario"})) {
    root.check_format(newest_format);
    spec.options.silent_gateway = root["silent_gateway"].boolean().value_or(false);
    spec.options.real_line = root["real_line"].boolean().value_or(false);
    if (const auto name = root["framing"].text())
      root["framing"].attempt([&] { spec.framing = &find_serial_modbus_framing(*name); });
    if (const auto clock = root["clock"].text())
      root["clock"].attempt([&] { spec.clock_speed = parse_clock_speed(*clock); });
    if (const auto seed = root["seed"].integer(0, INT64_MAX)) spec.seed = static_cast<Seed>(*seed);
    if (const auto state = root["state"].text()) spec.state = resolve_beside(file, *state);
    spec.control = root["control"].scalar().value_or("");
    for (const Node& fault : root["faults"].elements()) spec.faults.push_back(load_fault(fault));
    load_scenario(root["scenario"], spec);
    const std::optional<GivenLine> line = load_line(root["line"]);
    std::set<std::string> names;
    for (const Node& node : root.required("buses").elements()) {
      BusSpec& bus = spec.buses.emplace_back(load_bus(node, spec.buses.size() + 1, file));
      if (!bus.line) bus.line = line;
      for (const Node& fault : node["faults"].elements())
        spec.faults.emplace_back(load_fault(fault)).keys.emplace_back("bus", bus.name);
      if (!names.insert(bus.name).second) node.complain(fmt::format("duplicate bus name \"{}\"", bus.name));
    }
    if (root["buses"].is(json::Kind::array) && spec.buses.empty()) root["buses"].complain("a bench needs a bus");
  }
  problems.throw_if_any();
  return spec;
}

BenchSpec load_bench_spec(const std::string& path) { return parse_bench_spec(read_text_file(path), path); }

}  // namespace metersim
