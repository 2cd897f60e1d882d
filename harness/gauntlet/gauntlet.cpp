#include "harness/gauntlet/gauntlet.hpp"

#include <algorithm>
#include <cmath>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// Room for a master to wait out its own timeouts and retries.
Duration timeout_after(const Trial& clean) { return from_seconds(30 + std::floor(10 * to_seconds(clean.ending.took))); }

/// 0 for the row that most surely lasts a master's timeout.
std::ptrdiff_t rank_by_wait(std::string_view row) {
  constexpr auto slow = std::to_array<std::string_view>(
      {"delay:ms=1500", "silence", "late", "reboot", "truncate", "drop_bytes", "wrong_count:by=-1", "exception"});
  return std::ranges::find_if(slow, [row](std::string_view start) { return row.starts_with(start); }) - slow.begin();
}

std::set<std::string> quantities_shown(const OutputLayout& layout) {
  std::set<std::string> shown;
  for (const auto& entry : layout.places()) {
    for (const OutputField& field : entry.second.fields) shown.insert(field.name);
  }
  return shown;
}

void warn_of_idle_sources(const Watch& watch, const Trial& clean, Recognition& recognition) {
  for (const Source source : {Source::file, Source::probe}) {
    if (!watch.has(source) || std::ranges::count(recognition.fields, source, &Recognised::source) > 0) continue;
    const std::string_view gave = clean.output(source).text.empty() ? "nothing" : "no reading";
    recognition.warnings.push_back(fmt::format("{} gave {}, so it is not judged.", name_of(source), gave));
  }
}

}  // namespace

Gauntlet::Gauntlet(GauntletSpec spec, Progress progress) : spec_(std::move(spec)), progress_(std::move(progress)) {}

std::optional<Preface> Gauntlet::prepare() {
  auto baseline = find_baseline(spec_, workers_, progress_);
  if (!baseline) return std::nullopt;
  baseline_ = std::move(*baseline);
  const OutputLayout& layout = *baseline_.layout;
  judge_ = std::make_unique<Judge>(layout, spec_.recover_within);

  Plan plan;
  for (const std::string& fault : spec_.faults) plan.faults.push_back({fault, ""});
  if (!spec_.has_own_rows()) plan = plan_faults(layout.clean(), quantities_shown(layout), layout.is_daemon());
  if (!is_skipped(readings_kind)) add_readings_rows();
  for (const PlannedFault& fault : plan.faults) {
    if (!is_skipped(fault.text)) add_fault_row(fault);
  }
  Preface preface{judge_->recognition(), baseline_.notes};
  warn_of_idle_sources(spec_.watch, layout.clean(), preface.recognition);
  preface.notes.insert(preface.notes.end(), plan.notes.begin(), plan.notes.end());
  return preface;
}

bool Gauntlet::is_skipped(std::string_view name) const {
  return std::ranges::count(spec_.skipped, kind_of_row(name)) > 0;
}

void Gauntlet::add_readings_rows() {
  const Judgement usual = judge_->of_usual_readings();
  const bool can_be_misread = baseline_.layout->has_field(OutputField::Kind::moving);
  for (const Readings readings : moving_kinds) {
    const bool is_wanted = spec_.has_own_rows() ? spec_.readings == readings : can_be_misread;
    // The clean runs are there in any case, and what they show must not be passed over.
    if (!is_wanted && !(readings == Readings::usual && is_failure(usual.verdict))) continue;
    Entry& entry = entries_.emplace_back();
    entry.row.name = fmt::format("{}:{}", readings_kind, name_of(readings));
    entry.trial = baseline_.healthy_trial(spec_, readings);
    if (readings != Readings::usual) continue;
    settle(entry, usual);
    entry.trial.reset();
  }
}

void Gauntlet::add_fault_row(const PlannedFault& fault) {
  Entry& entry = entries_.emplace_back(Entry{.row = {.name = fault.text, .detail = fault.obstacle}});
  entry.is_finished = !fault.obstacle.empty();
  if (entry.is_finished) return;
  TrialSpec& trial = entry.trial.emplace(spec_.trial(baseline_.readings));
  trial.fault = fault.text;
  const Duration timeout = spec_.master.timeout.value_or(timeout_after(baseline_.layout->clean()));
  if (!spec_.watch.is_daemon) {
    trial.master.timeout = timeout;
    return;
  }
  // A daemon never ends, so it cannot hang. The timeout is how long the fault may take to fire.
  trial.master.timeout.reset();
  trial.is_enough = [this, timeout](const Trial& so_far) {
    return so_far.disturbance ? judge_->has_seen_enough(so_far) : so_far.ended_at >= Instant(timeout);
  };
}

template <typename Wanted>
Gauntlet::Entries Gauntlet::entries_that(Wanted is_wanted) {
  Entries found;
  for (Entry& entry : entries_) {
    if (entry.trial && is_wanted(entry)) found.push_back(&entry);
  }
  return found;
}

std::vector<GauntletRow> Gauntlet::run() {
  Entries all = entries_that([](const Entry&) { return true; });
  // Unusual readings come last, in case the master keeps values from one run to the next.
  std::ranges::stable_partition(all, [](const Entry* entry) { return kind_of_row(entry->row.name) != readings_kind; });
  // Side by side, the whole ends soonest if the rows that make a master wait start first.
  if (baseline_.jobs > 1)
    std::ranges::stable_sort(all, {}, [](const Entry* entry) { return rank_by_wait(entry->row.name); });
  run_rows(all, baseline_.jobs, "");
  if (baseline_.jobs > 1) {
    // Rows that run side by side race for the processor, and a master may share something with its copies.
    const auto is_in_doubt = [](const Entry& entry) {
      return entry.row.fails() || (entry.row.verdict == Verdict::not_applicable && entry.row.detail == did_not_fire);
    };
    run_rows(entries_that(is_in_doubt), 1, " (again, alone)");
  }
  std::vector<GauntletRow> rows;
  for (const Entry& entry : entries_) {
    if (entry.is_finished) rows.push_back(entry.row);
  }
  return rows;
}

void Gauntlet::run_rows(const Entries& entries, std::size_t jobs, std::string_view remark) {
  std::vector<TrialSpec> trials;
  for (Entry* entry : entries) {
    entry->is_finished = false;
    trials.push_back(entry->trial.value_or(TrialSpec{}));
  }
  std::size_t finished = 0;
  workers_.run(trials, jobs, [&](std::size_t index, const Trial& trial) {
    Entry& entry = *entries[index];
    entry.row.took = trial.ending.took;
    settle(entry, trials[index].fault.empty() ? judge_->of_unusual_readings(trial) : judge_->of_fault(trial));
    progress_(fmt::format("[{}/{}] {}: {}{}\n", ++finished, entries.size(), printable(entry.row.name),
                          name_of(entry.row.verdict), remark));
    return true;
  });
  run_steady_rows(entries_that([](const Entry& entry) { return entry.needs_steady_run; }), jobs);
}

void Gauntlet::run_steady_rows(const Entries& entries, std::size_t jobs) {
  std::vector<TrialSpec> trials;
  for (Entry* entry : entries) {
    entry->is_finished = false;
    TrialSpec& trial = trials.emplace_back(entry->trial.value_or(TrialSpec{}));
    trial.readings = Readings::steady;
    if (!spec_.watch.is_daemon) continue;
    // Steady values never look fresh, so it gets as long as it had before.
    trial.is_enough = [took = entry->row.took](const Trial& so_far) { return so_far.ended_at >= Instant(took); };
  }
  workers_.run(trials, jobs, [&](std::size_t index, const Trial& trial) {
    Entry& entry = *entries[index];
    const auto wrong = judge_->of_steady_run(trial);
    settle(entry, wrong.value_or(Judgement{entry.row.verdict, entry.row.detail}));
    if (wrong && !spec_.watch.has_dir() && !spec_.watch.is_daemon)
      entry.row.repeat = spec_.run_line(Readings::steady, {"--fault", entry.row.name});
    progress_(
        fmt::format("{}: {} (again, with steady readings)\n", printable(entry.row.name), name_of(entry.row.verdict)));
    return true;
  });
}

void Gauntlet::settle(Entry& entry, const Judgement& judgement) const {
  GauntletRow& row = entry.row;
  row.verdict = judgement.verdict;
  row.detail = judgement.detail;
  const bool lacks_recovery = spec_.requires_recovery && row.verdict == Verdict::failed_safely;
  row.falls_short = is_failure(row.verdict) || row.verdict == Verdict::not_judged || lacks_recovery;
  row.is_known = spec_.known.covers(row);
  row.repeat = repeat_line(entry);
  entry.needs_steady_run = judgement.needs_steady_run;
  entry.is_finished = true;
}

std::string Gauntlet::repeat_line(const Entry& entry) const {
  const TrialSpec trial = entry.trial.value_or(TrialSpec{});
  std::vector<std::string> flags;
  if (!trial.fault.empty()) flags = {"--fault", trial.fault};
  // Only the gauntlet knows when to stop a daemon, and how to read a file or a probe.
  if (spec_.watch.is_daemon || spec_.watch.has_dir()) {
    if (flags.empty()) flags = {"--readings", std::string(name_of(trial.readings))};
    return spec_.gauntlet_line(flags);
  }
  if (entry.row.verdict == Verdict::hung)
    flags.insert(flags.end(), {"--timeout", format_number(to_seconds(trial.master.timeout.value_or(Duration{})))});
  return spec_.run_line(trial.readings, flags);
}

}  // namespace metersim
