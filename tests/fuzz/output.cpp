// What a master prints, and the file of known failures.

#include "harness/evidence/judge.hpp"
#include "harness/evidence/recognition.hpp"
#include "harness/gauntlet/known.hpp"
#include "harness/trial/capture.hpp"
#include "sim/base/format.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace metersim::fuzz {
namespace {

/// Five polls of one voltage. Each prints `pattern`, with the value in the place of each $.
Trial trial_that_prints(std::string_view pattern, int series) {
  Trial trial{.asks = {{.reads = true}}};
  Quantity& voltage = trial.quantities["voltage"] = {"V", Codec{Type::i32, ByteOrder::abcd, 2, 0.01}, 0.01, true};
  for (std::size_t poll = 0; poll < 5; ++poll) {
    trial.ended_at += std::chrono::milliseconds(100);
    trial.turns.push_back({.at = trial.ended_at, .poll = poll, .is_carried_out = true});
    Serving serving{.turn = poll, .number = 211.37 + 7.13 * static_cast<double>(poll) + 2.29 * series};
    voltage.codec.value_or(Codec{}).encode(serving.number, std::span(serving.contents).first(4));
    voltage.servings.push_back(serving);
    std::string text;
    for (const char c : pattern) text += c == '$' ? fmt::format("{:.2f}", serving.number) : std::string(1, c);
    add_output(trial, Source::output, text + "\n", trial.turns.size(), trial.ended_at);
  }
  return trial;
}

}  // namespace

/// A form feed ends what is printed in the clean runs. The rest is printed under a fault.
void master_output(std::string_view input) {
  const std::string_view clean = input.substr(0, std::min<std::size_t>(input.find('\f'), 400));
  const bool is_daemon = input.size() % 2 == 0;
  std::vector<Trial> trials;
  for (const int series : {0, 1, 2, 0}) trials.push_back(trial_that_prints(clean, series));
  const OutputLayout layout(std::move(trials),
                            input.size() % 3 == 0 ? std::optional(Regex(R"((\S+) (\S*))")) : std::nullopt, is_daemon);
  const Judge judge(layout, std::chrono::seconds(1));
  static_cast<void>(judge.recognition());
  static_cast<void>(judge.of_usual_readings());
  Trial faulty = trial_that_prints(input.substr(clean.size(), 400), 0);
  static_cast<void>(judge.of_unusual_readings(faulty));
  faulty.disturbance = {faulty.turns[0].at, faulty.turns[0].at};
  const Judgement judgement = judge.of_fault(faulty);
  require(!is_failure(judgement.verdict) || !judgement.detail.empty(), "a failed row says why");
}

void known_failures(std::string_view input) {
  KnownFailures known;
  if (!accepted([&] { known = KnownFailures(input, "known.txt"); })) return;
  const std::vector<GauntletRow> rows{{.name = "late:nth=1", .verdict = Verdict::stuck, .falls_short = true}};
  require(KnownFailures(known.updated(rows), "known.txt").covers(rows[0]), "a failure that is written is known");
}

}  // namespace metersim::fuzz
