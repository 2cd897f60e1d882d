#pragma once

#include <list>

#include "harness/trial/run.hpp"

namespace metersim {

/// Runs each trial in a process of its own, so that all that a master starts can be told from the others' and ended.
class Workers {
 public:
  /// Gets a trial's place in the list. Returns false to give up the rest.
  using Done = std::function<bool(std::size_t index, Trial trial)>;

  Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  /// Runs up to `jobs` at a time, until all are done or a signal comes. Throws the InputError of a trial.
  void run(std::span<const TrialSpec> specs, std::size_t jobs, const Done& done);
  /// The signal that asked the program to end, or 0.
  [[nodiscard]] int interrupted() const { return signals_.interrupted(); }

 private:
  struct Worker;

  void start(const TrialSpec& spec, std::size_t index);
  /// Waits for one to end, and takes it off the list.
  std::pair<std::size_t, std::string> next_report();
  void end_all();

  Loop loop_;
  Signals signals_{loop_};
  std::list<Worker> running_;
};

}  // namespace metersim
