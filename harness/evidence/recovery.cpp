#include "harness/evidence/recovery.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

constexpr std::size_t patience_in_polls = 3;

bool is_shown_to_the_end(const OutputField& field, const Showing& showing, const Transcript& run, bool is_daemon) {
  const std::size_t least_polls = is_daemon ? 2 : patience_in_polls + 1;
  if (field.kind == OutputField::Kind::derived) return showing.texts.size() >= least_polls;
  if (showing.last == nullptr) return false;
  if (is_daemon) return showing.values >= least_polls;
  const std::vector<Serving>& servings = run.quantity(field.name)->servings;
  return servings.size() >= least_polls && showing.last->turn >= servings[servings.size() - 2].turn;
}

std::vector<Instant> poll_starts(const Trial& trial) {
  std::vector<Instant> starts;
  for (const Turn& turn : trial.turns) {
    if (turn.poll == starts.size()) starts.push_back(turn.at);
  }
  return starts;
}

std::size_t polls_after(const Trial& trial, Instant time) {
  const std::vector<Instant> starts = poll_starts(trial);
  return static_cast<std::size_t>(starts.end() - std::ranges::upper_bound(starts, time));
}

std::map<std::string, std::size_t> count_shapes(const Transcript& run) {
  std::map<std::string, std::size_t> counts;
  for (const Source source : {Source::output, Source::errors, Source::file}) {
    for (const PrintedLine& line : run.printout(source).lines) ++counts[line.shape()];
  }
  return counts;
}

/// A derived value names no reply, so it counts as fresh when it changes after the line has healed. The result is the
/// time of the last request before each such change.
std::set<Instant> changes_of(const OutputField& field, const Trial& trial, const Tracing& tracing) {
  const Disturbance disturbance = trial.disturbance.value_or(Disturbance{});
  std::set<Instant> times;
  const Sample* before = nullptr;
  std::size_t values = 0;
  for (const Sighting& sighting : tracing.sightings) {
    const Sample& sample = sighting.sample;
    if (sighting.field != &field || (before != nullptr && before->shown->text == sample.shown->text)) continue;
    before = &sample;
    // Output that was held in a buffer comes at the end, the values from before the fault too.
    const bool was_maybe_buffered = sample.stamp.latest == trial.turns.size();
    const bool may_be_from_before = ++values <= disturbance.poll + 1 && was_maybe_buffered;
    if (may_be_from_before || sample.stamp.latest == 0) continue;
    const Instant asked = trial.turns[sample.stamp.latest - 1].at;
    if (asked > disturbance.end) times.insert(asked);
  }
  return times;
}

/// What the wire shows of the cause.
std::string symptom(const Trial& trial, const Tracing& tracing, const std::string& name) {
  const Instant healed = trial.disturbance.value_or(Disturbance{}).end;
  if (trial.turns.back().at <= healed) return "it sent no more requests";
  const auto is_old_value = [&](const Sighting& sighting) {
    const bool is_late = sighting.sample.stamp.earliest + 1 >= trial.turns.size();
    return sighting.field->name == name && is_late && sighting.lag > 0;
  };
  const auto count =
      std::ranges::count_if(trial.turns, [&](const Turn& turn) { return turn.at > healed && turn.is_answered; });
  const bool shows_old_values = std::ranges::any_of(tracing.sightings, is_old_value);
  return fmt::format("{} {} answered{}", counted(static_cast<std::size_t>(count), "request"),
                     count == 1 ? "was" : "were", shows_old_values ? ", and it shows old values" : "");
}

std::string seconds_text(Duration time) { return format_number(to_seconds(time), 3) + " s"; }

std::string named(const std::string& name) { return name.empty() ? "value" : name; }

}  // namespace

Duration poll_period(const Trial& trial) {
  const std::vector<Instant> starts = poll_starts(trial);
  std::vector<Duration> gaps;
  for (std::size_t i = 1; i < starts.size(); ++i) gaps.push_back(starts[i] - starts[i - 1]);
  std::ranges::sort(gaps);
  return gaps.empty() ? Duration::zero() : gaps[gaps.size() / 2];
}

Pace::Pace(const OutputLayout& layout) : layout_(layout) {
  std::vector<Showings> clean;
  for (const Transcript* run : layout.clean_runs()) {
    Showings& showings = clean.emplace_back(showings_in(trace(layout, *run)));
    for (const auto& [key, place] : layout.places()) {
      for (const OutputField& field : place.fields) {
        if (!field.is_judged()) continue;
        const Showing& showing = showings[&field];
        Habit& habit = habits_.try_emplace(&field, key.first, Habit{}).first->second.second;
        habit.values = std::min(habit.values, showing.values);
        if (showing.last != nullptr) habit.lag = std::max(habit.lag, showing.least_lag);
        habit.is_polled = habit.is_polled && is_shown_to_the_end(field, showing, *run, layout.is_daemon());
      }
    }
  }
  standstill_ = find_standstill(layout, clean);
}

bool Pace::has_unwatched_changes() const {
  const auto is_unwatched = [](const OutputField::Kind kind) {
    return [kind](const auto& entry) { return entry.first->kind == kind && !entry.second.second.is_polled; };
  };
  const bool watches_any =
      std::ranges::any_of(habits_, [](const auto& entry) { return entry.second.second.is_polled; });
  if (std::ranges::any_of(habits_, is_unwatched(OutputField::Kind::derived))) return true;
  return !watches_any && std::ranges::any_of(habits_, is_unwatched(OutputField::Kind::moving));
}

bool Pace::is_complete(const Tracing& tracing) const {
  auto showings = showings_in(tracing);
  std::map<Reading, std::pair<std::size_t, std::size_t>> wanted_and_shown;
  for (const auto& [field, entry] : habits_) {
    auto& [wanted, shown] = wanted_and_shown[{entry.first, field->name}];
    wanted = std::max(wanted, entry.second.values);
    shown = std::max(shown, showings[field].values);
  }
  return std::ranges::all_of(wanted_and_shown,
                             [](const auto& entry) { return entry.second.second >= entry.second.first; });
}

Pace::FreshTimes Pace::fresh_times(const Trial& trial, const Tracing& tracing) const {
  const Disturbance disturbance = trial.disturbance.value_or(Disturbance{});
  FreshTimes times;
  for (const auto& [field, entry] : habits_) {
    if (!entry.second.is_polled) continue;
    std::set<Instant>& fresh = times[{entry.first, field->name}];
    if (field->kind == OutputField::Kind::derived) fresh.merge(changes_of(*field, trial, tracing));
  }
  for (const Sighting& sighting : tracing.sightings) {
    const auto fresh = times.find({sighting.source, sighting.field->name});
    if (fresh == times.end() || !sighting.is_delivered()) continue;
    const Instant served = trial.turns[sighting.serving->turn].at;
    if (served > disturbance.end && sighting.lag <= habits_.at(sighting.field).second.lag) fresh->second.insert(served);
  }
  return times;
}

Recovery Pace::recovery_in(const Transcript& run, const Tracing& tracing, Duration within) const {
  if (!layout_.is_daemon()) return of_command(run, tracing);
  const Trial& trial = run.trial();
  const Instant healed = trial.disturbance.value_or(Disturbance{}).end;
  FreshTimes times = fresh_times(trial, tracing);
  const bool goes_by_requests = times.empty();  // It only writes, or its values never change.
  if (goes_by_requests) {
    std::set<Instant>& served = times[{Source::output, ""}];
    for (const Turn& turn : trial.turns) {
      if (turn.at > healed && turn.is_carried_out) served.insert(turn.at);
    }
  }
  Recovery recovery{Recovery::Kind::fresh};
  Instant slowest = healed;
  for (const auto& [reading, fresh] : times) {
    const Instant first = fresh.empty() ? trial.ended_at : *fresh.begin();
    const bool has_frozen = fresh.size() == 1 && trial.ended_at >= first + within;
    if (first >= healed + within || has_frozen) {
      const std::string lacking = goes_by_requests ? "steady polling" : "fresh " + named(reading.second);
      return {Recovery::Kind::stuck, fmt::format("no {} within {}; {}", lacking, seconds_text(within),
                                                 symptom(trial, tracing, reading.second))};
    }
    slowest = std::max(slowest, first);
    if (fresh.size() < 2)
      recovery.kind = std::max(recovery.kind, fresh.empty() ? Recovery::Kind::untested : Recovery::Kind::begun);
  }
  recovery.detail = fmt::format("{} after {:.1f} s", goes_by_requests ? "requests again" : "fresh values",
                                to_seconds(slowest - healed));
  return recovery;
}

Recovery Pace::of_command(const Transcript& run, const Tracing& tracing) const {
  const Trial& trial = run.trial();
  // One that prints everything at its end, or nothing after an error, has refused and is not stuck.
  if (trial.ending.status() != 0 && tracing.sightings.empty()) return {};
  const FreshTimes times = fresh_times(trial, tracing);
  Recovery recovery{times.empty() ? Recovery::Kind::untested : Recovery::Kind::fresh};
  const Instant healed = trial.disturbance.value_or(Disturbance{}).end;
  // A quick master may have read and shown everything before a fault's pause is over.
  const bool was_done =
      polls_after(trial, healed) == 0 && trial.polls() >= layout_.clean().polls() && is_complete(tracing);
  for (const auto& [reading, fresh] : times) {
    const Instant since = fresh.empty() ? healed : *fresh.rbegin();
    if (!was_done && went_on_for_three_polls(run, since, reading.second)) {
      return {Recovery::Kind::stuck,
              fmt::format("no fresh {} again; {}", named(reading.second), symptom(trial, tracing, reading.second))};
    }
    if (fresh.empty()) recovery.kind = Recovery::Kind::untested;
  }
  return recovery;
}

bool Pace::went_on_for_three_polls(const Transcript& run, Instant since, const std::string& name) const {
  const Trial& trial = run.trial();
  const Trial& clean = layout_.clean();
  const Disturbance disturbance = trial.disturbance.value_or(Disturbance{});
  const Quantity* quantity = layout_.clean_runs().front()->quantity(name);
  const std::size_t spacing =
      quantity == nullptr ? 1 : std::max<std::size_t>(1, clean.polls() / quantity->servings.size());
  // Retries look like polls, and a master may rightly give up after some.
  const bool has_given_up = trial.ending.status() != 0 && trial.polls() < clean.polls();
  if (polls_after(trial, since) >= patience_in_polls * spacing) return !has_given_up || printed_to_the_last_poll(run);
  if (polls_after(trial, since) > 0 || since != disturbance.end) return false;

  // A master with a dead link polls without the meter hearing it. Its time and its output must show that.
  if (clean.polls() < disturbance.poll + 1 + patience_in_polls) return false;
  const Duration period = poll_period(clean);
  const Duration time_to_end = clean.ended_at - clean.turns.back().at;
  const bool has_pauses = period >= std::chrono::milliseconds(20);
  const Duration least_time = has_pauses ? time_to_end + period * 5 / 2 : Duration::zero();
  if (trial.ended_at <= since + least_time) return false;
  const bool had_nothing_to_wait_for = disturbance.ends_connection && has_pauses && trial.ending.status() == 0;
  return had_nothing_to_wait_for || printed_to_the_last_poll(run);
}

/// Whether a line of each clean poll came as often as ever, or a new one came for each poll since the fault.
bool Pace::printed_to_the_last_poll(const Transcript& run) const {
  const Trial& clean = layout_.clean();
  const std::size_t polls_left =
      clean.polls() - std::min(clean.polls(), run.trial().disturbance.value_or(Disturbance{}).poll);
  const std::size_t more_than_one_poll = clean.turns.size() / clean.polls() + 1;
  auto usual = count_shapes(*layout_.clean_runs().front());
  return std::ranges::any_of(count_shapes(run), [&](const auto& entry) {
    const auto& [shape, count] = entry;
    if (usual[shape] > 0) return usual[shape] >= clean.polls() && count >= usual[shape];
    return !shape.empty() && count >= std::max({polls_left, more_than_one_poll, patience_in_polls + 1});
  });
}

}  // namespace metersim
