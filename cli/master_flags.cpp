#include "cli/master_flags.hpp"

#include "sim/base/error.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/clock.hpp"

namespace metersim::cli {

std::optional<Duration> seconds_flag(const std::string& name, const std::string& text) {
  if (text.empty()) return std::nullopt;
  const auto with_unit = parse_seconds(text);
  return from_seconds(number_flag(name, with_unit ? format_number(*with_unit) : text, 0.001, 1e7));
}

void MasterFlags::add_to(const Command& command, const std::string& timeout_help, const std::string& readings_help) {
  command.option("--timeout", "SECONDS", timeout, timeout_help);
  command.option("--readings", "KIND", readings,
                 readings_help + ". KIND is usual, negative, large or rolling (counters roll over)");
  // The first, "steady", is what a run without the flag has.
  command.offer("--readings", [] { return std::vector(readings_names.begin() + 1, readings_names.end()); });
  command.flag("--no-preload", no_preload,
               "Do not preload the library that lets parity, RTS and RS-485 calls work on the pty");
  command.group("Output").option("--junit", "FILE", junit, "Write a JUnit XML report");
  command.trailing(words);
}

MasterSpec MasterFlags::spec() const {
  if (words.empty()) throw InputError("give the master's command after --");
  return {.words = words, .timeout = seconds_flag("--timeout", timeout), .uart = !no_preload};
}

std::optional<Readings> MasterFlags::moving_readings() const {
  if (readings.empty()) return std::nullopt;
  std::vector<std::string_view> names;
  for (const Readings kind : moving_kinds) {
    if (name_of(kind) == readings) return kind;
    names.push_back(name_of(kind));
  }
  throw InputError("--readings " + readings + ": there is no such kind" + suggest(readings, names));
}

}  // namespace metersim::cli
