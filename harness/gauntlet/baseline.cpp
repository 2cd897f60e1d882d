#include "harness/gauntlet/baseline.hpp"

#include <algorithm>
#include <utility>

#include "harness/evidence/recovery.hpp"
#include "harness/gauntlet/refusals.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/link/socket.hpp"

namespace metersim {
namespace {

using Trials = std::vector<Trial>;

constexpr Duration clean_timeout = std::chrono::seconds(120);

/// Thrown when a signal has come.
struct Interrupted {};

/// Three whole polls that brought no new request, and time for its output to appear.
bool has_polled_enough(const Trial& so_far, Duration least_time) {
  constexpr std::size_t plenty = 1000;
  if (so_far.turns.empty()) return false;
  const std::size_t latest_new = std::ranges::find(so_far.turns, so_far.asks.size() - 1, &Turn::ask)->poll;
  const auto is_long = [](const Output& output) { return output.text.size() > (most_output_mib << 20) / 16; };
  const bool has_plenty = so_far.polls() > plenty || std::ranges::any_of(so_far.outputs, is_long);
  const bool has_had_time = so_far.ended_at >= so_far.turns.front().at + least_time;
  return so_far.polls() >= latest_new + 4 && (has_had_time || has_plenty);
}

/// Lets the user know long before the timeout. It never stops the command.
std::function<bool(const Trial&)> daemon_hint() {
  return [has_hinted = false](const Trial& so_far) mutable {
    if (has_hinted || so_far.ended_at < Instant(std::chrono::seconds(10)) || !keeps_polling(so_far)) return false;
    warn("the command keeps polling; if it never ends by itself, stop this and give --daemon");
    has_hinted = true;
    return false;
  };
}

/// Why two runs would get in each other's way, or nothing.
std::string shared_between_runs(const GauntletSpec& spec) {
  const auto is_fixed_port = [](const std::string& address) { return parse_endpoint(address).port != 0; };
  for (const BusSpec& bus : spec.bench.buses) {
    for (const LinkSpec& link : bus.links) {
      if (type_of(link.kind).is_socket() ? is_fixed_port(link.address) : !link.address.empty()) return link.address;
    }
  }
  if (is_fixed_port(spec.bench.control)) return "the control port";
  const bool is_output_shared = !spec.watch.output.empty() && spec.watch.output.find("{dir}") == std::string::npos;
  if (is_output_shared) return "--output, which has no {dir}";
  const bool names_its_run =
      spec.watch.probe.find("{dir}") != std::string::npos || spec.watch.probe.find("METERSIM_") != std::string::npos;
  return spec.watch.probe.empty() || names_its_run ? "" : "what --probe reads, since it has no {dir}";
}

class Study {
 public:
  Study(const GauntletSpec& spec, Workers& workers, const Progress& progress)
      : spec_(spec), workers_(workers), progress_(progress) {}

  Baseline run() {
    const std::string shared = spec_.jobs > 1 ? shared_between_runs(spec_) : "";
    if (!shared.empty())
      baseline_.notes.push_back(fmt::format("The rows run one by one: they would share {}.", shared));
    baseline_.watch_time = std::chrono::milliseconds(spec_.watch.probe.empty() ? 300 : 1000);
    baseline_.jobs = shared.empty() ? spec_.jobs : 1;

    Trials moving = run_moving();
    if (has_failed(moving) && baseline_.jobs > 1) moving = run_moving_alone();
    if (has_failed(moving)) {
      learn_from_steady_runs();
    } else {
      learn_from_moving_runs(std::move(moving));
    }
    if (spec_.watch.is_daemon) check_poll_period(spec_, poll_period(baseline_.layout->clean()));
    return std::move(baseline_);
  }

 private:
  [[nodiscard]] TrialSpec healthy(Readings readings) const { return baseline_.healthy_trial(spec_, readings); }
  static bool has_failed(const Trials& trials) { return trials.back().ending.status() != 0; }

  /// Stops at one that ends with another status than 0, which is then the only one returned.
  Trials run_until_failure(std::vector<TrialSpec> specs, std::string_view title) {
    Trials trials(specs.size());
    std::optional<std::size_t> failed;
    progress_(fmt::format("{}\n", title));
    workers_.run(specs, baseline_.jobs, [&](std::size_t index, Trial trial) {
      if (trial.ending.kind == Ending::Kind::timed_out) check_clean(spec_, trial);
      if (trial.ending.status() != 0) failed = index;
      trials[index] = std::move(trial);
      return !failed;
    });
    if (workers_.interrupted() != 0) throw Interrupted{};
    if (!failed) return trials;
    failing_ = specs[*failed];
    return {std::move(trials[*failed])};
  }

  /// Three sets of readings, and then the first again: what differs between those two changes by itself.
  Trials run_moving() {
    std::vector<TrialSpec> specs(4, healthy(Readings::usual));
    specs[1].series += 1;
    specs[2].series += 2;
    if (!spec_.watch.is_daemon) specs[0].is_enough = daemon_hint();
    return run_until_failure(std::move(specs), "4 clean runs");
  }

  Trials run_moving_alone() {
    const std::size_t jobs = std::exchange(baseline_.jobs, 1);
    Trials moving = run_moving();
    if (has_failed(moving)) baseline_.jobs = jobs;
    if (!has_failed(moving))
      baseline_.notes.emplace_back("The rows run one by one: the command fails when two copies of it run at once.");
    return moving;
  }

  Trials run_steady() {
    Trials steady = run_until_failure({2, healthy(Readings::steady)}, "2 clean runs with steady readings");
    for (const Trial& trial : steady) check_clean(spec_, trial);
    return steady;
  }

  void learn(Trials trials) {
    for (const Trial& trial : trials) check_clean(spec_, trial);
    baseline_.layout = std::make_unique<OutputLayout>(std::move(trials), spec_.match, spec_.watch.is_daemon);
  }

  void learn_from_moving_runs(Trials moving) {
    learn(std::move(moving));
    const auto shows_nothing = [this] { return baseline_.layout->places().empty(); };
    if (shows_nothing() && only_writes()) {
      baseline_.notes.emplace_back(
          "The command reads no measured value, so only its writes and its exit status are judged.");
      return;
    }
    // A daemon may hand its values over in batches.
    const auto shows_too_little = [&] { return shows_nothing() || Pace(*baseline_.layout).has_unwatched_changes(); };
    if (spec_.watch.is_daemon && shows_too_little()) {
      baseline_.watch_time = spec_.recover_within;
      learn(run_moving());
      const Pace pace(*baseline_.layout);
      // Values that are printed often and never updated are not rare. The row of the usual readings reports them.
      if (pace.has_unwatched_changes() && pace.standstill().frozen.empty()) refuse_rare_values(spec_);
    }
    if (baseline_.layout->has_field(OutputField::Kind::derived)) baseline_.layout->learn_steady_texts(run_steady());
    if (!shows_nothing()) return;
    if (spec_.watch.is_daemon || !refuses_unusual_readings()) refuse_without_evidence(spec_, *baseline_.layout);
    learn_from_steady_runs();
  }

  [[nodiscard]] bool only_writes() const {
    const OutputLayout& layout = *baseline_.layout;
    return layout.reads_no_reading() && std::ranges::any_of(layout.clean().asks, &Ask::writes);
  }

  /// A test that allows 200 to 260 V takes the usual readings, and checks its values all the same.
  bool refuses_unusual_readings() {
    return has_failed(
        run_until_failure({healthy(Readings::large), healthy(Readings::negative)}, "2 runs with unusual readings"));
  }

  void learn_from_steady_runs() {
    learn(run_steady());
    check_fails_again();
    if (spec_.watch.is_daemon && baseline_.layout->places().empty()) refuse_without_evidence(spec_, *baseline_.layout);
    baseline_.readings = Readings::steady;
    baseline_.notes.emplace_back(
        "The command fails when the readings change, so it checks its own values. It is judged by its exit status, "
        "with steady readings. Any failure counts as safe, even one that a wrong value caused.");
  }

  /// One failure by chance is no sign that the command looks at its values.
  void check_fails_again() {
    const Trials again = run_until_failure({failing_.value_or(TrialSpec{})}, "the run that failed, again");
    if (!has_failed(again))
      throw InputError(
          "a clean run failed, and the same run then passed; nothing can be judged until the command is reliable");
    check_is_no_crash(spec_, failing_.value_or(TrialSpec{}), again.back());
  }

  const GauntletSpec& spec_;
  Workers& workers_;
  const Progress& progress_;
  Baseline baseline_;
  std::optional<TrialSpec> failing_;  ///< The latest run that ended with another status than 0.
};

}  // namespace

TrialSpec Baseline::healthy_trial(const GauntletSpec& spec, Readings kind) const {
  TrialSpec trial = spec.trial(kind);
  trial.master.timeout = spec.master.timeout.value_or(clean_timeout);
  if (spec.watch.is_daemon)
    trial.is_enough = [least_time = watch_time](const Trial& so_far) {
      return so_far.overflowed || has_polled_enough(so_far, least_time);
    };
  return trial;
}

std::optional<Baseline> find_baseline(const GauntletSpec& spec, Workers& workers, const Progress& progress) {
  try {
    return Study(spec, workers, progress).run();
  } catch (const Interrupted&) {
    return std::nullopt;
  }
}

}  // namespace metersim
