#include "harness/trial/run.hpp"

#include <csignal>

#include "harness/master/process_tree.hpp"
#include "harness/readings/mover.hpp"
#include "harness/trial/recorder.hpp"
#include "harness/trial/snapshots.hpp"

namespace metersim {
namespace {

/// A master that shrugs off Ctrl-C must not hold up the end.
class Watchdog {
 public:
  Watchdog(Loop& loop, const Signals& signals) : loop_(loop), signals_(signals) { timer_.set(loop_.now() + patience); }

 private:
  static constexpr Duration patience = std::chrono::seconds(1);

  void check() {
    if (has_warned_) tree_.signal_all(SIGKILL);
    has_warned_ = signals_.interrupted() != 0;
    timer_.set(loop_.now() + patience);
  }

  Loop& loop_;
  const Signals& signals_;
  ProcessTree tree_;
  bool has_warned_ = false;
  Timer timer_{loop_, [this] { check(); }};
};

/// Asks from time to time whether a daemon has run for long enough.
class Lookout {
 public:
  Lookout(Loop& loop, Trial& trial, std::function<bool(const Trial&)> is_enough)
      : loop_(loop), trial_(trial), is_enough_(std::move(is_enough)) {
    if (is_enough_) timer_.set(loop_.now());
  }

  [[nodiscard]] bool has_seen_enough() const { return has_seen_enough_; }
  void stop() { timer_.cancel(); }

 private:
  void ask() {
    constexpr Duration least_pause = std::chrono::milliseconds(50);
    trial_.ended_at = loop_.now();
    has_seen_enough_ = is_enough_(trial_);
    // No request is answered meanwhile, so a long output is read less often.
    const Duration took = loop_.now() - trial_.ended_at;
    if (!has_seen_enough_) timer_.set(loop_.now() + std::max(least_pause, 10 * took));
  }

  Loop& loop_;
  Trial& trial_;
  std::function<bool(const Trial&)> is_enough_;
  bool has_seen_enough_ = false;
  Timer timer_{loop_, [this] { ask(); }};
};

CommandSpec probe_command(const Launch& launch, const std::string& line, const Fd& no_input) {
  return {.words = {"/bin/sh", "-c", launch.filled_for_shell(line)},
          .environment = launch.command().environment,
          .streams = {no_input.get(), -1, -1}};
}

}  // namespace

BenchSpec with_fault(BenchSpec bench, const std::string& fault) {
  if (!fault.empty()) bench.faults.emplace_back(parse_fault(fault)).place = "--fault " + fault;
  return bench;
}

Trial run_trial(const TrialSpec& spec) {
  const Watch& watch = spec.watch;
  Loop loop;
  Signals signals(loop);
  Trial trial;
  Emulator emulator(loop, with_fault(spec.bench, spec.fault));
  Bench& bench = emulator.bench();
  Mover mover(bench, spec.readings, spec.series);
  Recorder recorder(bench, spec.fault.empty() ? 0 : bench.faults().back().id(), trial);
  bench.add_observer(mover);
  bench.add_observer(recorder);
  emulator.open();

  const Launch launch(emulator, spec.master, watch.has_dir());
  const Fd no_input = open_to_read("/dev/null");
  Capture output(loop, watch.is_daemon ? open_terminal() : open_pipe(), trial, Source::output);
  Capture errors(loop, open_pipe(), trial, Source::errors);
  std::optional<OutputFile> file;
  if (!watch.output.empty()) file.emplace(loop, launch.filled(watch.output), trial);
  std::optional<Probe> probe;
  if (!watch.probe.empty()) probe.emplace(loop, probe_command(launch, watch.probe, no_input), trial);
  recorder.before_turn = [&] {
    output.catch_up();
    errors.catch_up();
    if (file) file->look();
  };

  const Watchdog watchdog(loop, signals);
  Lookout lookout(loop, trial, spec.is_enough);
  CommandSpec command = launch.command();
  command.streams = {no_input.get(), output.fd(), errors.fd()};
  command.is_enough = [&] { return lookout.has_seen_enough(); };
  command.on_end = [&] {
    trial.ended_at = loop.now();
    lookout.stop();
    if (probe) probe->stop();
  };
  if (probe && watch.is_daemon) probe->repeat();
  trial.ending = run_command(loop, signals, command);
  emulator.close();

  const bool came_to_its_end = trial.ending.kind == Ending::Kind::exited;
  output.finish(came_to_its_end);
  errors.finish(came_to_its_end);
  if (file) file->finish();
  if (probe && !watch.is_daemon && signals.interrupted() == 0) probe->run_once(signals);
  return trial;
}

}  // namespace metersim
