#pragma once

#include "sim/control/profile_watch.hpp"
#include "sim/link/site.hpp"

namespace metersim {

class ControlPort;

/// A bench at work on a loop: its links and control port open, and its clock and state file looked after.
class Emulator {
 public:
  /// Loads the profiles and the state. It opens no link and saves nothing. Throws an InputError.
  Emulator(Loop& loop, BenchSpec spec);
  Emulator(const Emulator&) = delete;
  Emulator& operator=(const Emulator&) = delete;
  /// Tells no observer any more, so they may have gone.
  ~Emulator();

  /// Starts to save the state, and opens the links and the control port. Throws an InputError.
  void open();

  [[nodiscard]] Bench& bench() { return bench_; }
  [[nodiscard]] const Site& site() const { return site_; }
  /// HOST:PORT of the control API; empty when the spec asks for none.
  [[nodiscard]] std::string control_address() const;
  [[nodiscard]] const std::string& token() const { return spec_.token; }
  /// What --ready-file holds.
  [[nodiscard]] std::string ready_json() const { return site_.ready_json(control_address()); }

  /// Lets observers hear what masters sent last, and closes the links.
  void close();

 private:
  Loop& loop_;
  BenchSpec spec_;
  std::unique_ptr<StateFile> state_;
  Bench bench_;
  std::optional<Upkeep> upkeep_;
  std::optional<ProfileWatch> watch_;
  std::unique_ptr<ControlPort> control_;  ///< Outlives the links, whose last exchanges it hears.
  Site site_;
};

}  // namespace metersim
