#include "harness/evidence/judge.hpp"

#include <algorithm>

#include "harness/evidence/crash.hpp"
#include "harness/evidence/misread.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// What settles a run whatever it printed.
std::optional<Judgement> by_its_end(const Trial& trial) {
  if (const auto crash = crash_in(trial)) return Judgement{Verdict::crashed, *crash};
  if (trial.ending.kind == Ending::Kind::timed_out) return Judgement{Verdict::hung, trial.ending.text()};
  return std::nullopt;
}

Judgement too_much_output() {
  return {Verdict::not_judged, fmt::format("it printed more than the {} MiB that metersim reads", most_output_mib)};
}

std::string first_stray(const std::vector<Stray>& strays, const Transcript& run) {
  const auto position = [](const Stray& stray) { return std::pair(stray.source, stray.sample.shown); };
  return describe(*std::ranges::min_element(strays, {}, position), run);
}

std::string with_last_error(const Trial& trial) {
  const auto errors = last_lines(trial.output(Source::errors).text, 1, 70);
  return trial.ending.text() + (errors.empty() ? "" : ": " + errors.front());
}

bool writes_the_same(const Ask& one, const Ask& other) {
  const bool shares_a_register = std::ranges::find_first_of(one.registers, other.registers) != one.registers.end();
  return &one == &other || (other.writes && one.bus == other.bus && one.unit == other.unit && shares_a_register);
}

}  // namespace

Judge::Judge(const OutputLayout& layout, Duration recover_within)
    : layout_(layout), recover_within_(recover_within), pace_(layout), remarks_(layout) {}

Judgement Judge::of_usual_readings() const {
  for (const Transcript* run : layout_.clean_runs()) {
    if (const auto judgement = by_its_end(run->trial())) return *judgement;
  }
  return judge_usual_readings(layout_, pace_);
}

Judgement Judge::of_unusual_readings(const Trial& trial) const {
  if (const auto judgement = by_its_end(trial)) return *judgement;
  Judgement judgement = judge_unusual_readings(layout_, trial);
  if (trial.overflowed && judgement.verdict != Verdict::misread) return too_much_output();
  if (judgement.verdict == Verdict::not_applicable && trial.ending.status() != 0)
    judgement.detail = "the master refuses them: " + with_last_error(trial);
  return judgement;
}

Judgement Judge::of_fault(const Trial& trial) const {
  if (const auto judgement = by_its_end(trial)) return *judgement;
  if (!trial.disturbance) return {Verdict::not_applicable, std::string(did_not_fire)};
  const Transcript run = layout_.read(trial);
  const Tracing tracing = trace(layout_, run);
  if (!tracing.strays.empty()) return of_wrong_value(trial, first_stray(tracing.strays, run));
  const Recovery recovery = pace_.recovery_in(run, tracing, recover_within_);
  // Fresh values may be in the output that was not kept, unless no request asked for them.
  const bool may_have_recovered_unseen = trial.overflowed && trial.turns.back().at > trial.disturbance->end;
  if (recovery.kind == Recovery::Kind::stuck && !may_have_recovered_unseen) return {Verdict::stuck, recovery.detail};
  if (trial.overflowed) return too_much_output();
  if (const auto write = unnoticed_write(run))
    return {Verdict::unnoticed, *write + " was not written, and the master went on as if it were"};
  Judgement judgement = of_harmless_run(run, tracing, recovery);
  if (!tracing.in_messages.empty()) {
    const Sample& sample = tracing.in_messages.front().sample;
    judgement.detail += fmt::format("{}taken for a message: \"{}\"", judgement.detail.empty() ? "" : "; ",
                                    shortened(sample.printout->lines[sample.shown->line].text, 60));
  }
  judgement.needs_steady_run = !tracing.unfamiliar.empty();
  return judgement;
}

/// A command that reads once and fails has told its caller not to use its output. One that polls has published it.
Judgement Judge::of_wrong_value(const Trial& trial, const std::string& wrong) const {
  const bool reads_once = !layout_.is_daemon() && layout_.clean().polls() == 1;
  if (reads_once && trial.ending.status() != 0) return {Verdict::failed_safely, trial.ending.text() + ", but " + wrong};
  return {Verdict::wrong_data, wrong};
}

Judgement Judge::of_harmless_run(const Transcript& run, const Tracing& tracing, const Recovery& recovery) const {
  const Trial& trial = run.trial();
  if (trial.ending.status() != 0) return {Verdict::failed_safely, with_last_error(trial)};
  if (layout_.is_daemon()) {
    if (recovery.kind != Recovery::Kind::untested) return {Verdict::recovered, recovery.detail};
    // Nobody restarts a daemon that says that all is well.
    if (trial.ending.kind != Ending::Kind::stopped)
      return {Verdict::stuck, "it ended with status 0, and gave no fresh values"};
    return {Verdict::failed_safely, "no wrong value; the fault never paused long enough to test recovery"};
  }
  if (pace_.is_complete(tracing))
    return {Verdict::recovered, remarks_.are_made_in(run) ? "same values, but the rest of the output differs" : ""};
  const bool is_fresh_again = recovery.kind == Recovery::Kind::fresh;
  return {Verdict::failed_safely,
          fmt::format("values missing, none wrong{}", is_fresh_again ? "; fresh values came again later" : "")};
}

std::optional<Judgement> Judge::of_steady_run(const Trial& trial) const {
  const Transcript run = layout_.read(trial);
  Tracing tracing = trace(layout_, run);
  if (tracing.unfamiliar.empty()) return std::nullopt;
  return of_wrong_value(trial, first_stray(tracing.unfamiliar, run));
}

std::optional<std::string> Judge::unnoticed_write(const Transcript& run) const {
  const Trial& trial = run.trial();
  if (trial.ending.status() != 0) return std::nullopt;
  const auto is_refused_write = [&](const Turn& turn) {
    return turn.is_hit && !turn.is_carried_out && trial.asks[turn.ask].writes;
  };
  const auto refused = std::ranges::find_if(trial.turns, is_refused_write);
  if (refused == trial.turns.end()) return std::nullopt;
  const Ask& write = trial.asks[refused->ask];
  const auto tries_again = [&](const Turn& turn) { return writes_the_same(write, trial.asks[turn.ask]); };
  if (std::any_of(refused + 1, trial.turns.end(), tries_again) || remarks_.are_made_in(run)) return std::nullopt;
  return write.registers.empty() ? "a value" : write.registers.front();
}

bool Judge::has_seen_enough(const Trial& so_far) const {
  if (!so_far.disturbance) return false;
  const Disturbance& disturbance = *so_far.disturbance;
  const Turn& latest = so_far.turns.back();
  const bool fires_for_ever = latest.is_hit && latest.at > disturbance.start + recover_within_;
  if (fires_for_ever) return true;
  const bool is_time_up = so_far.ended_at >= disturbance.end + recover_within_;
  // Reading the output takes time, and can tell nothing before new requests have come.
  if (latest.at <= disturbance.end || so_far.overflowed) return is_time_up;

  const Transcript run = layout_.read(so_far);
  const Tracing tracing = trace(layout_, run);
  if (!tracing.strays.empty()) return true;
  const Recovery::Kind kind = pace_.recovery_in(run, tracing, recover_within_).kind;
  if (kind == Recovery::Kind::fresh) return is_time_up || !unnoticed_write(run);
  return kind == Recovery::Kind::stuck;
}

}  // namespace metersim
