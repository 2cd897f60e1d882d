#include "tests/support/fake_master.hpp"

#include <algorithm>
#include <utility>

#include "harness/readings/mover.hpp"
#include "harness/trial/capture.hpp"
#include "harness/trial/recorder.hpp"
#include "harness/trial/run.hpp"

namespace metersim::test {
namespace {

using Habit = FakeMaster::Habit;

constexpr Duration recover_within = std::chrono::milliseconds(450);

/// The reply's PDU, if it is the right one.
std::optional<Bytes> request(MemoryLink& link, const std::string& pdu) {
  const Header header{.framing = &framings::mbap, .unit = UnitId{1}, .transaction = 7};
  const auto reply = framings::mbap.open_valid(link.exchange(header.wrap(hex(pdu))));
  link.wait(std::chrono::milliseconds(1));
  if (!reply || reply->pdu()[0] != hex(pdu)[0]) return std::nullopt;
  return copy_of(reply->pdu());
}

Polled as_shown(Habit habit, Polled read, const Polled& last_read, const Polled& last_shown, bool has_failed_before) {
  const auto failed = std::ranges::find(read, std::optional<double>());
  if (failed != read.end() && habit == Habit::prints_zero) *failed = 0;
  if (failed != read.end() && habit == Habit::holds_once) *failed = last_shown.at(failed - read.begin());
  if (failed != read.end() && habit == Habit::shifts) read.at(1) = last_shown.at(0);
  if (has_failed_before && habit == Habit::freezes) return last_shown;
  if (has_failed_before && habit == Habit::lags) return last_read;
  if (has_failed_before && habit == Habit::dies) return Polled(read.size());
  return read;
}

std::string to_text(const Judgement& judgement) {
  return std::string(name_of(judgement.verdict)) + ": " + judgement.detail;
}

}  // namespace

Trial FakeMaster::run(Readings readings, std::uint64_t series, const std::string& fault) const {
  static const auto profiles = std::make_shared<ProfileCache>();
  BenchSpec spec = with_fault(spec_of({meter}), fault);
  spec.profiles = profiles;
  spec.clock_speed = 0;
  for (const std::string& assignment : set) spec.buses[0].set.push_back({assignment});
  Bench bench(spec);
  Trial trial;
  Mover mover(bench, readings, series);
  Recorder recorder(bench, fault.empty() ? 0 : 1, trial);
  bench.add_observer(mover);
  bench.add_observer(recorder);
  MemoryLink link(bench.responder(), LinkKind::tcp);

  std::string output = write.empty() || request(link, write) ? "" : says_of_failed_write;
  Polled last_read(reads.size());
  Polled shown(reads.size());
  bool has_failed = false;
  for (std::size_t poll = 0; poll < polls; ++poll) {
    if (has_failed && habit == Habit::lags_unseen)
      add_output(trial, Source::output, print(last_read), trial.turns.size(), link.now());
    Polled read(reads.size());
    for (std::size_t i = 0; i < reads.size() && !(has_failed && habit == Habit::hangs_up); ++i) {
      const auto pdu = request(link, reads[i]);
      const bool is_whole = pdu && pdu->size() == 2 + 2 * std::size_t{hex(reads[i]).back()};
      if (is_whole) read[i] = decode(ByteView(*pdu).subspan(2), i);
    }
    Polled now_shown = as_shown(habit, read, last_read, shown, has_failed);
    if (!has_failed || habit != Habit::lags_unseen) output += print(now_shown);
    // A frozen master holds what it had before the failure.
    const bool fails = std::ranges::count(read, std::optional<double>()) > 0;
    if (!fails || habit != Habit::freezes) shown = std::move(now_shown);
    has_failed = has_failed || fails;
    last_read = read;
    if (!is_buffered) add_output(trial, Source::output, std::exchange(output, ""), trial.turns.size(), link.now());
    link.wait(std::chrono::milliseconds(100));
  }
  add_output(trial, Source::output, output, trial.turns.size(), link.now());
  trial.ending = {is_daemon ? Ending::Kind::stopped : Ending::Kind::exited, has_failed ? status : 0};
  trial.ended_at = link.now();
  return trial;
}

std::unique_ptr<OutputLayout> FakeMaster::learn() const {
  std::vector<Trial> clean;
  for (const std::uint64_t series : {1, 2, 3, 1}) clean.push_back(run(Readings::usual, series));
  auto layout = std::make_unique<OutputLayout>(std::move(clean), match, is_daemon);
  if (layout->has_field(OutputField::Kind::derived))
    layout->learn_steady_texts(std::array{run(Readings::steady, 1), run(Readings::steady, 1)});
  return layout;
}

Recognition FakeMaster::recognition() const {
  const auto layout = learn();
  return Judge(*layout, recover_within).recognition();
}

std::string FakeMaster::under(const std::string& fault) const {
  const auto layout = learn();
  if (layout->places().empty()) return "nothing is recognised";
  const Judge judge(*layout, recover_within);
  const Judgement judgement = judge.of_fault(run(Readings::usual, 1, fault));
  if (!judgement.needs_steady_run) return to_text(judgement);
  return to_text(judge.of_steady_run(run(Readings::steady, 1, fault)).value_or(judgement));
}

std::string FakeMaster::with(Readings readings) const {
  const auto layout = learn();
  const Judge judge(*layout, recover_within);
  return to_text(readings == Readings::usual ? judge.of_usual_readings() : judge.of_unusual_readings(run(readings, 1)));
}

}  // namespace metersim::test
