#include "harness/suite/suite.hpp"

#include <algorithm>

#include <filesystem>
#include <set>

#include "sim/base/embedded.hpp"
#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/json_node.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/bench.hpp"

namespace metersim {
namespace {

using json::Node;

constexpr std::int64_t newest_format = 1;

std::vector<Node> at_least_one(const Node& list) {
  if (list.is(json::Kind::array) && list.value().items.empty()) list.complain("the list is empty");
  return list.elements();
}

std::vector<UserText> load_meters(const Node& list) {
  std::vector<UserText> meters;
  for (const Node& meter : at_least_one(list)) {
    if (const auto text = meter.text()) meters.push_back({*text, meter.place()});
  }
  return meters;
}

std::optional<Pattern> load_pattern(const Node& node) {
  std::optional<Pattern> pattern;
  if (const auto text = node.text()) node.attempt([&] { pattern = parse_pattern(*text); });
  return pattern;
}

SendStep load_send(const Node& step) {
  const auto send = load_pattern(step.required("send"));
  if (send && (send->bytes.empty() || !send->wildcards.empty())) {
    step["send"].complain("only \"expect\" can hold silence or a wildcard");
  }
  return {send.value_or(Pattern{}).bytes, load_pattern(step.required("expect")).value_or(Pattern{}),
          step["mbap"].boolean().value_or(false)};
}

RebootStep load_reboot(const Node& node) {
  if (!node.boolean().value_or(true)) node.complain("expected true; leave the step out for no reboot");
  return {};
}

LineStep load_line(const Node& node) {
  LineStep step;
  if (const auto text = node.text()) node.attempt([&] { step.expect = parse_line(*text); });
  return step;
}

Step load_step(const Node& node) {
  if (!node.object({"send", "expect", "mbap", "set", "advance_s", "reboot", "expect_line", "note"})) return {};
  const std::string note = node["note"].text().value_or("");
  const std::array kinds{node["send"] || node["expect"], static_cast<bool>(node["set"]),
                         static_cast<bool>(node["advance_s"]), static_cast<bool>(node["reboot"]),
                         static_cast<bool>(node["expect_line"])};
  if (std::ranges::count(kinds, true) > 1)
    node.complain("a step is one of \"send\", \"set\", \"advance_s\", \"reboot\" and \"expect_line\"");
  if (node["reboot"]) return {load_reboot(node["reboot"]), note};
  if (node["expect_line"]) return {load_line(node["expect_line"]), note};
  if (node["set"]) return {SetStep{load_assignments(node["set"])}, note};
  if (!node["advance_s"]) return {load_send(node), note};
  const auto seconds = static_cast<double>(node["advance_s"].number().value_or(0));
  if (seconds < 0) node["advance_s"].complain("time cannot go back");
  return {AdvanceStep{seconds}, note};
}

Case load_case(const Node& node, const std::vector<UserText>& suite_meters) {
  if (!node.object({"name", "source", "basis", "erratum", "meters", "state", "steps", "skip"})) return {};
  Case result{.name = node.required("name").text().value_or(""),
              .source = node["source"].text().value_or(""),
              .basis = node["basis"].choice<Basis>(basis_names),
              .erratum = node["erratum"].text().value_or(""),
              .meters = node["meters"] ? load_meters(node["meters"]) : suite_meters};
  result.state = load_assignments(node["state"]);
  result.skip = node["skip"].text().value_or("");
  for (const Node& step : at_least_one(result.skip.empty() ? node.required("steps") : node["steps"]))
    result.steps.push_back(load_step(step));
  return result;
}

Suite read_suite(std::string_view text, const std::string& file, Problems& problems) {
  const json::Value document = json::parse(text, file, problems);
  const Node root(document, problems);
  Suite suite{.file = file};
  if (!root.object({"format", "name", "title", "meters", "set", "continuous", "cases"})) return suite;
  root.check_format(newest_format);
  suite.name = root.required("name").text().value_or("");
  suite.title = root["title"].text().value_or("");
  const std::vector<UserText> meters = load_meters(root["meters"]);
  suite.set = load_assignments(root["set"]);
  suite.continuous = root["continuous"].boolean().value_or(false);
  std::set<std::string> names;
  for (const Node& node : at_least_one(root.required("cases"))) {
    const std::string& name = suite.cases.emplace_back(load_case(node, meters)).name;
    if (!name.empty() && !names.insert(name).second) node.complain(fmt::format("duplicate case name \"{}\"", name));
    if (suite.continuous && (node["meters"] || node["state"])) {
      node.complain("the cases of a continuous suite share a bus, so they take no \"meters\" or \"state\"");
    }
  }
  return suite;
}

/// Null, with the problems added, when the meters cannot be set up.
std::unique_ptr<Bench> try_meters(const Suite& suite, const Case& which, Problems& problems) {
  try {
    return std::make_unique<Bench>(suite.bench_of({.meters = which.meters}));
  } catch (const InputError& error) {
    for (const std::string_view line : split(error.what(), '\n')) {  // Each is "PLACE: CAUSE" already.
      const std::size_t end = std::min(line.find(": "), line.size());
      problems.add(line.substr(0, end), line.substr(std::min(end + 2, line.size())));
    }
    return nullptr;
  }
}

void check_against_profiles(const Suite& suite, Problems& problems) {
  std::map<std::string, std::unique_ptr<Bench>> benches;  // By where their meters are listed.
  for (const Case& which : suite.cases) {
    if (which.meters.empty()) continue;
    const auto [entry, is_new] = benches.try_emplace(which.meters.front().place);
    if (is_new) entry->second = try_meters(suite, which, problems);
    if (!entry->second) continue;
    std::vector<UserText> assignments = which.state;
    for (const Step& step : which.steps) {
      const auto* set = std::get_if<SetStep>(&step.action);
      if (set != nullptr) assignments.insert(assignments.end(), set->assignments.begin(), set->assignments.end());
    }
    for (const UserText& given : assignments) {
      try {
        static_cast<void>(
            Assignments(entry->second->first_bus(), std::array{UserText{given.text, "", given.releases}}));
      } catch (const InputError& error) {
        problems.add(given.place, error.what());
      }
    }
  }
}

Suite find_suite(const std::string& name_or_path, Problems& problems) {
  for (const EmbeddedFile& file : embedded_suites()) {
    if (file.stem() == lower(name_or_path)) return read_suite(file.content, std::string(file.stem()), problems);
  }
  const bool is_piped = name_or_path == "-";
  std::error_code unknown;
  if (!is_piped && name_or_path.find_first_of("/.") == std::string::npos &&
      !std::filesystem::exists(name_or_path, unknown)) {
    throw InputError(fmt::format("\"{}\" is neither a built-in suite nor a file{}", name_or_path,
                                 suggest(name_or_path, builtin_suite_names())));
  }
  Suite suite = read_suite(read_text_file(name_or_path), is_piped ? "standard input" : name_or_path, problems);
  suite.path = name_or_path;
  return suite;
}

}  // namespace

BenchSpec Suite::bench_of(const Case& which) const {
  return {.file = file,
          .buses = {BusSpec{.meters = which.meters, .set = set, .start = which.state}},
          .clock_speed = 0,
          .profiles = profiles};
}

std::vector<std::string_view> builtin_suite_names() {
  std::vector<std::string_view> names;
  for (const EmbeddedFile& file : embedded_suites()) names.push_back(file.stem());
  std::ranges::sort(names);
  return names;
}

Suite load_suite(const std::string& name_or_path) {
  Problems problems;
  Suite suite = find_suite(name_or_path, problems);
  check_against_profiles(suite, problems);
  problems.throw_if_any();
  return suite;
}

Suite parse_suite(std::string_view text, const std::string& file) {
  Problems problems;
  Suite suite = read_suite(text, file, problems);
  problems.throw_if_any();
  return suite;
}

}  // namespace metersim
