#pragma once

#include "sim/base/files.hpp"
#include "sim/bench/bench.hpp"
#include "sim/link/loop.hpp"

namespace metersim {

/// A state file that this process has to itself.
class StateFile {
 public:
  /// Reads the file, which need not exist yet. Throws an InputError.
  explicit StateFile(std::string path);

  [[nodiscard]] const SavedState& saved() const { return saved_; }
  /// Replaces the file in one step, and waits for the disk. Throws an InputError.
  void save(const Bench& bench);

 private:
  std::string path_;
  Fd lock_;
  SavedState saved_;
  std::string last_written_;
};

/// What a bench needs done while no master asks: the scenario's steps are carried out, meters that live in steps are
/// kept from falling far behind, and the state file, if there is one, is kept up to date. With a frozen clock, or none
/// of these, it never wakes.
class Upkeep final : public StateSaver, public Observer {
 public:
  /// `state` may be null. Throws an InputError when it cannot be written.
  Upkeep(Loop& loop, Bench& bench, StateFile* state);
  Upkeep(const Upkeep&) = delete;
  Upkeep& operator=(const Upkeep&) = delete;
  /// Saves a last time.
  ~Upkeep() override;

  /// Call after changing the clock or a value from outside.
  void reschedule();

 private:
  void on_timer();
  void save_if_due(Instant now);
  bool save() override;
  void observe(const Exchange& exchange) override;

  Loop& loop_;
  Bench& bench_;
  StateFile* state_;
  Instant last_save_{};
  bool failing_ = false;
  bool has_warned_of_clock_ = false;
  Timer timer_;
};

}  // namespace metersim
