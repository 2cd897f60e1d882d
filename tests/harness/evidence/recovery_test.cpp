#include "sim/base/text.hpp"
#include "tests/harness/evidence/masters.hpp"

namespace metersim::test {
namespace {

TEST_CASE("a master is stuck only if it had three polls on a healthy line") {
  FakeMaster master{.print = plain_lines, .habit = Habit::dies, .polls = 4};
  CHECK(master.under("silence:nth=1").starts_with("STUCK"));
  CHECK(master.under("silence:nth=4").starts_with("failed safely"));
  CHECK(master.under("reboot:ms=150,nth=1").starts_with("failed safely"));
  CHECK(master.under("silence").starts_with("failed safely"));
}

TEST_CASE("a master that polls a dead link is stuck, though the meter hears nothing") {
  FakeMaster master{.reads = {voltage}, .print = plain_lines, .habit = Habit::hangs_up};
  CHECK(master.under("disconnect:nth=2") == "STUCK: no fresh voltage_a again; it sent no more requests");
  CHECK(master.under("unplug:ms=600,nth=2").starts_with("failed safely"));
  // Its silence after a timeout may be the wait for the reply.
  CHECK(master.under("silence:nth=2").starts_with("failed safely"));
  master.print = [](const Polled& values) { return values[0] ? plain_lines(values) : "not connected\n"; };
  CHECK(master.under("silence:nth=2").starts_with("STUCK"));
}

TEST_CASE("a master that prints a waiting reply before its request is heard is stuck") {
  for (const bool is_daemon : {false, true}) {
    const FakeMaster master{
        .reads = {voltage}, .print = plain_lines, .habit = Habit::lags_unseen, .is_daemon = is_daemon};
    CHECK(master.under("silence:nth=2").starts_with("STUCK"));
  }
}

TEST_CASE("a frozen number is not fresh when the reading comes back to it") {
  const FakeMaster master{
      .reads = {voltage}, .print = lines("volts {1:.0f}"), .habit = Habit::freezes, .polls = 200, .is_daemon = true};
  const auto layout = master.learn();
  CHECK(Judge(*layout, std::chrono::seconds(15)).of_fault(master.run(Readings::usual, 1, "silence:nth=2")).verdict ==
        Verdict::stuck);
}

TEST_CASE("a value that never changes in a clean run is stuck, unless the newer ones are shown too") {
  // It prints the pattern with {0} for the first value of a run, and {1} for the latest.
  const auto printing = [](const std::string& pattern, std::size_t polls) {
    auto print = [=, first = 0.0, poll = std::size_t{0}](const Polled& values) mutable {
      if (poll++ % polls == 0) first = values[0].value_or(0);
      return fmt::format(fmt::runtime(pattern), first, values[0].value_or(0));
    };
    return FakeMaster{.reads = {voltage}, .print = print, .polls = polls}.with(Readings::usual);
  };
  CHECK(printing("volts {0:.2f}\n", 5) ==
        "STUCK: voltage_a: the first value is printed again, though newer replies came");
  CHECK(printing("volts {0:.2f}\n", 2) == "read correctly: voltage_a");
  CHECK(printing("first {0:.2f} now {1:.2f}\n", 5) == "read correctly: voltage_a");
}

TEST_CASE("a value that stops changing in a clean run is a warning") {
  const auto warnings_if_updated = [](std::size_t times) {
    auto print = [times, held = 0.0, poll = std::size_t{0}](const Polled& values) mutable {
      if (poll++ % 8 < times) held = values[0].value_or(0);
      return fmt::format("volts {:.2f}\n", held);
    };
    return join(FakeMaster{.reads = {voltage}, .print = print, .polls = 8}.recognition().warnings, "\n");
  };
  CHECK_CONTAINS(warnings_if_updated(1), "voltage_a is never updated");
  CHECK_CONTAINS(warnings_if_updated(2), "voltage_a stops changing");
  CHECK(warnings_if_updated(8).empty());
}

TEST_CASE("a master that has made all its polls before a fault's pause is over is not stuck") {
  const FakeMaster master{.print = plain_lines};
  const auto layout = master.learn();
  Trial trial = master.run(Readings::usual, 1);
  trial.disturbance = Disturbance{.start = trial.turns[3].at, .end = trial.turns.back().at, .poll = 1};
  trial.ended_at += std::chrono::seconds(1);
  CHECK(Judge(*layout, std::chrono::seconds(1)).of_fault(trial).verdict == Verdict::recovered);
}

TEST_CASE("a daemon that ends with status 0 at an error is stuck") {
  const FakeMaster master{.print = plain_lines, .is_daemon = true};
  const auto layout = master.learn();
  Trial trial = FakeMaster{.print = plain_lines, .polls = 1}.run(Readings::usual, 1, "silence:nth=3");
  CHECK(Judge(*layout, std::chrono::seconds(1)).of_fault(trial).verdict == Verdict::stuck);
  trial.ending.code = 1;
  CHECK(Judge(*layout, std::chrono::seconds(1)).of_fault(trial).verdict == Verdict::failed_safely);
}

}  // namespace
}  // namespace metersim::test
