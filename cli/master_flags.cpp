#include "cli/master_flags.hpp"

#include "sim/base/error.hpp"

namespace metersim::cli {

void MasterFlags::add_to(const Command& command, const std::string& timeout_help) {
  command.option("--timeout", "SECONDS", timeout, timeout_help);
  command.option("--junit", "FILE", junit, "Write a JUnit XML report");
  command.flag("--no-preload", no_preload, "Do not preload the library that makes the pty act as a UART");
  command.trailing(words);
}

MasterSpec MasterFlags::spec() const {
  if (words.empty()) throw InputError("give the master's command after --");
  MasterSpec master{.words = words, .uart = !no_preload};
  if (!timeout.empty()) master.timeout = from_seconds(number_flag("--timeout", timeout, 0.001, 1e7));
  return master;
}

}  // namespace metersim::cli
