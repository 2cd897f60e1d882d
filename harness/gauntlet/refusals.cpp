#include "harness/gauntlet/refusals.hpp"

#include <algorithm>
#include <cmath>
#include <csignal>

#include "harness/evidence/crash.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

std::string quoted_end(std::string_view text) {
  std::string quote;
  for (const std::string& line : last_lines(text, 5, 200)) quote += "\n  " + line;
  return quote;
}

std::string last_words_of(const Trial& trial) {
  const std::string& errors = trial.output(Source::errors).text;
  return quoted_end(errors.empty() ? trial.output(Source::output).text : errors);
}

std::string advice_on_timeout(const GauntletSpec& spec, const Trial& trial) {
  if (spec.watch.is_daemon)
    return fmt::format("; it began {}, and 4 are needed. Let it poll more often, or raise --timeout",
                       counted(trial.polls(), "poll"));
  if (keeps_polling(trial))
    return "; the command keeps polling. Give --daemon to judge a master that polls until it is stopped";
  return "; the command must end by itself, within --timeout, or be run with --daemon";
}

/// What each place that was looked at held.
std::string outputs_of(const GauntletSpec& spec, const Trial& trial) {
  std::string text;
  for (const Source source : {Source::output, Source::errors, Source::file, Source::probe}) {
    if (!spec.watch.has(source)) continue;
    const std::string quote = quoted_end(trial.output(source).text);
    text += fmt::format("\n{}:{}", name_of(source), quote.empty() ? " nothing" : quote);
    if (source == Source::probe) text += quoted_end(trial.probe_errors);
  }
  return text;
}

}  // namespace

bool keeps_polling(const Trial& trial) {
  return trial.polls() >= 3 && trial.turns.back().at.time_since_epoch() > trial.ended_at.time_since_epoch() / 2;
}

void check_clean(const GauntletSpec& spec, const Trial& trial) {
  const bool is_daemon = spec.watch.is_daemon;
  const std::string see = "\nTo see its traffic: " + spec.run_line(Readings::steady, {}) +
                          (spec.watch.has_dir() ? "\nIn that command, replace {dir} with a folder of your own." : "");
  const bool timed_out = trial.ending.kind == Ending::Kind::timed_out;
  const bool has_failed = trial.ending.status() != 0;
  if (has_failed && !(timed_out && is_daemon && trial.turns.empty())) {
    throw InputError(fmt::format("the clean run failed: {}{}{}{}", trial.ending.text(),
                                 timed_out ? advice_on_timeout(spec, trial) : "", last_words_of(trial), see));
  }
  if (is_daemon && trial.ending.kind == Ending::Kind::exited) {
    throw InputError(
        "the clean run ended by itself. Leave out --daemon; or, if the command goes into the background, keep it in "
        "the foreground" +
        last_words_of(trial));
  }
  if (trial.turns.empty())
    throw InputError("the clean run made no request; point the command at {pty}, or at {host} and {port}" +
                     last_words_of(trial) + see);
  if (std::ranges::none_of(trial.turns, &Turn::is_answered))
    throw InputError("no request of the clean run was answered" + see);
  if (trial.overflowed) throw InputError(fmt::format("the clean run printed more than {} MiB", most_output_mib));
}

void check_is_no_crash(const GauntletSpec& spec, const TrialSpec& moving, const Trial& trial) {
  const auto crash = crash_in(trial);
  const bool is_failed_assertion = trial.ending.status() == 128 + SIGABRT;
  if (!crash || is_failed_assertion) return;
  GauntletSpec reseeded = spec;
  const auto seed = std::ranges::find(reseeded.run_words, "--seed");
  if (seed != reseeded.run_words.end()) reseeded.run_words.erase(seed, seed + 2);
  throw InputError(fmt::format("the command crashes when the readings change, with no fault: {}\nTo see it: {}", *crash,
                               reseeded.run_line(moving.readings, {"--seed", std::to_string(moving.series)})));
}

void check_poll_period(const GauntletSpec& spec, Duration period) {
  // One poll may be lost to the fault, and the next must still be in time.
  if (period * 5 / 4 < spec.recover_within) return;
  throw InputError(fmt::format(
      "the command polls every {:.3g} s, so it could hardly show fresh values within {} s. Let it poll more "
      "often, or give --recover-within {}",
      to_seconds(period), format_number(to_seconds(spec.recover_within)), std::ceil(3 * to_seconds(period))));
}

void refuse_rare_values(const GauntletSpec& spec) {
  throw InputError(fmt::format(
      "not judged: the command showed a value only once in {} s, so metersim cannot tell whether it recovers. Let it "
      "show its values more often, raise --recover-within, or leave the value out with --match",
      format_number(to_seconds(spec.recover_within))));
}

void refuse_without_evidence(const GauntletSpec& spec, const OutputLayout& layout) {
  const std::string outputs = outputs_of(spec, layout.clean());
  const auto has_matches = [&](Source source) { return !layout.clean_runs().front()->printout(source).values.empty(); };
  if (spec.match &&
      std::ranges::none_of(std::array{Source::output, Source::errors, Source::file, Source::probe}, has_matches))
    throw InputError("--match matches nothing in the clean run's output" + outputs);
  std::string advice =
      "Let it print the values that it reads, or name where they go with --output FILE or --probe COMMAND.";
  if (layout.reads_no_reading()) {
    advice =
        "It reads no register that counts as a reading. Let it read one, mark one in the profile with "
        "\"reading\": true, or pick the values out with --match.";
  }
  if (spec.match && !layout.reads_no_reading()) advice += " Try without --match.";
  throw InputError(
      "not judged: no reading shows in the command's output, and it does not notice when the readings change.\n" +
      advice + outputs);
}

}  // namespace metersim
