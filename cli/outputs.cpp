#include "cli/outputs.hpp"

#include <filesystem>
#include <fstream>

#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"

namespace metersim::cli {
namespace {

namespace fs = std::filesystem;

bool is_same_file(const std::string& a, const std::string& b) {
  std::error_code unknown;
  if (fs::exists(a, unknown)) return fs::is_regular_file(a, unknown) && fs::equivalent(a, b, unknown);
  return place_of(a) == place_of(b);
}

}  // namespace

void CommandFiles::reads(const std::string& path) {
  if (!path.empty()) inputs_.push_back(path == "-" ? "/dev/stdin" : path);
}

void CommandFiles::reads(const ProfileCache& profiles) {
  for (const std::string& path : profiles.files()) reads(path);
}

void CommandFiles::writes(std::string_view flag, const std::string& path) {
  if (!path.empty()) outputs_.push_back({flag, path});
}

void CommandFiles::add(const BenchSpec& bench) {
  reads(bench.file);
  for (const std::string& path : bench.scenario_files) reads(path);
  reads(*bench.profiles);
  writes("--state", bench.state);
  for (const BusSpec& bus : bench.buses) add(bus.links);
}

void CommandFiles::add(const std::vector<LinkSpec>& links) {
  for (const LinkSpec& link : links) {
    if (link.kind == LinkKind::pty) writes("--pty", link.address);
  }
}

void CommandFiles::check() const {
  for (auto output = outputs_.begin(); output != outputs_.end(); ++output) {
    for (const std::string& input : inputs_) {
      if (is_same_file(input, output->path))
        throw InputError(output->path + " is an input of this command; write to another file");
    }
    for (auto earlier = outputs_.begin(); earlier != output; ++earlier) {
      if (!is_same_file(earlier->path, output->path)) continue;
      throw InputError(fmt::format("{} {} and {} {} are the same file; give each its own", earlier->flag, earlier->path,
                                   output->flag, output->path));
    }
  }
}

void write_result(const std::string& input, const std::string& output, std::string_view data) {
  if (output.empty() || output == "-") return print(data);
  CommandFiles files;
  files.reads(input);
  files.writes("--output", output);
  files.check();
  write_atomically(output, data);
}

void begin_report(const std::string& path) {
  if (path.empty()) return;
  std::error_code unknown;
  const bool would_be_replaced = fs::is_regular_file(path, unknown) && !names_own_descriptor(path);
  if (would_be_replaced && !path.ends_with(".xml")) {
    char first_visible = '<';
    std::ifstream(path) >> first_visible;
    if (first_visible != '<') throw InputError(path + " exists and is not a JUnit report; write to another file");
  }
  write_atomically(path, "");
}

}  // namespace metersim::cli
