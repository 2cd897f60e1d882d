#pragma once

#include "sim/base/json_node.hpp"
#include "sim/bus/bus.hpp"
#include "sim/fault/parameters.hpp"

namespace metersim {

/// Text from a flag or a file, with what to call it in an error.
struct UserText {
  std::string text;
  std::string place;      ///< "--set", or "bench.json:7: buses[0].set.voltage". May be empty.
  bool releases = false;  ///< For an assignment: the text is only [UNIT:]NAME, and that value is let go.
};

struct GivenLine {
  LineSettings settings;
  std::string place;
};

struct BusSpec {
  std::string name = "main";
  std::vector<UserText> meters;  ///< PROFILE[@UNIT[-UNIT]]
  std::vector<UserText> set;     ///< [UNIT:]NAME=VALUE
  std::vector<UserText> start;   ///< The same, for values that the meter moves on from.
  std::vector<LinkSpec> links;
  std::optional<GivenLine> line;  ///< Of all its meters, in place of their own.
};

/// What to emulate, as the flags or a bench file say it.
struct BenchSpec {
  std::string file;  ///< Relative paths of profiles are taken from beside it. Empty for flags.
  std::vector<BusSpec> buses;
  BusOptions options;
  const Framing* framing = nullptr;  ///< Overrides that of every profile.
  double clock_speed = 1;
  std::optional<Seed> seed;  ///< 0 if not given.
  std::string state;         ///< The state file, or empty.
  std::vector<FaultSpec> faults;
  std::vector<UserText> scenario;           ///< Lines such as "10s set voltage_a=180".
  std::vector<std::string> scenario_files;  ///< That some of them came from.
  bool plays_trace = false;
  bool watches_profiles = false;
  std::string reload_obstacle;  ///< Why the profiles must stay as they are. Empty if they may be read again.
  std::string control;          ///< [HOST:]PORT of the control API, or empty.
  std::string token;            ///< What the control API asks of its clients, or empty.
  std::shared_ptr<ProfileCache> profiles = std::make_shared<ProfileCache>();  ///< Shared by its copies.

  /// Adds the lines of a file to the scenario. Throws an InputError.
  void add_scenario_file(const std::string& path);
  /// Those of every bus.
  std::vector<LinkSpec*> links() {
    std::vector<LinkSpec*> all;
    for (BusSpec& bus : buses) {
      for (LinkSpec& link : bus.links) all.push_back(&link);
    }
    return all;
  }
  /// Gives these links to each bus that has none.
  void default_links_to(const std::vector<LinkSpec>& links) {
    for (BusSpec& bus : buses) {
      if (bus.links.empty()) bus.links = links;
    }
  }
};

/// Reads `{"[UNIT:]NAME": VALUE}`, where null releases.
std::vector<UserText> load_assignments(const json::Node& node);

/// Reads a bench file. Throws an InputError that lists every problem.
BenchSpec load_bench_spec(const std::string& path);
BenchSpec parse_bench_spec(std::string_view text, const std::string& file);

}  // namespace metersim
