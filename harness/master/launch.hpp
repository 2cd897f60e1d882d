#pragma once

#include "harness/master/process.hpp"
#include "sim/control/emulator.hpp"

namespace metersim {

/// How to run a master against an emulator.
struct MasterSpec {
  std::vector<std::string> words;  ///< With placeholders such as {pty}.
  std::optional<Duration> timeout;
  bool uart = true;  ///< Preload the library that makes each pty act as a UART.
};

/// What tells a master where the links are. Keep it while the master runs.
class Launch {
 public:
  /// With `has_dir`, {dir} is a fresh folder. Throws an InputError.
  Launch(const Emulator& emulator, const MasterSpec& master, bool has_dir = false);

  [[nodiscard]] const CommandSpec& command() const { return command_; }
  /// With its placeholders filled in. Throws an InputError for one whose link is not open.
  [[nodiscard]] std::string filled(std::string word) const;
  /// The same for a line that a shell will read.
  [[nodiscard]] std::string filled_for_shell(std::string line) const;

 private:
  std::map<std::string, std::string> places_;  ///< Each placeholder's text; empty where its link is not open.
  TemporaryFolder folder_;
  std::optional<TemporaryFolder> dir_;
  Fd library_;
  CommandSpec command_;
};

/// Gives each bus that names no link a pty and a port of each kind, and the bench a control port.
BenchSpec with_master_links(BenchSpec spec);

}  // namespace metersim
