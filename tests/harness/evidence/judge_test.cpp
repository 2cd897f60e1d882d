#include "tests/harness/evidence/masters.hpp"

namespace metersim::test {
namespace {

TEST_CASE("a wrong value is named, with whose it is") {
  FakeMaster master{.print = plain_lines, .habit = Habit::shifts};
  CHECK(master.under("silence:nth=4") == "WRONG DATA: voltage_b: expected 220.47, got 214.29, the value of voltage_a");
  CHECK(master.under("wrong_unit:other_data,nth=1") ==
        "WRONG DATA: voltage_a: expected 214.29, got 186.43, from the faulty reply");
  CHECK(master.under("wrong_unit:nth=1") == "recovered: ");
  master.habit = Habit::prints_zero;
  CHECK_CONTAINS(master.under("exception:nth=4"), "though the meter gave no value");
  CHECK(master.under("exception:nth=1") == "WRONG DATA: voltage_a: got 0, though the meter gave no value");
}

TEST_CASE("an exit status excuses a wrong value only after a single poll") {
  FakeMaster master{.print = plain_lines, .habit = Habit::prints_zero, .status = 1};
  CHECK(master.under("silence:nth=1").starts_with("WRONG DATA"));
  master.polls = 1;
  CHECK(master.under("silence:nth=1") == "failed safely: exit status 1, but voltage_a: expected 214.29, got 0");
}

TEST_CASE("another status word does not hide a wrong value, and a message is named") {
  const auto under_silence = [](const std::string& failed) {
    const auto print = [failed](const Polled& values) {
      return values[0] ? fmt::format("INFO voltage={:.2f} V ok\n", *values[0]) : failed;
    };
    return FakeMaster{.reads = {voltage}, .print = print, .polls = 1}.under("silence");
  };
  for (const char* line : {"WARN voltage=0.00 V ok", "INFO voltage=0.00 V LOW", "CRITICAL voltage=198.66 V low",
                           "INFO ALARM voltage=0.00 V ok"})
    CHECK(under_silence(line).starts_with("WRONG DATA"));
  CHECK(under_silence("discarding reply, voltage=198.66 V ok") ==
        "failed safely: values missing, none wrong; taken for a message: \"discarding reply, voltage=198.66 V ok\"");
}

TEST_CASE("a refused write must be noticed") {
  FakeMaster master{.write = "06 09 04 00 28", .print = plain_lines};
  CHECK(master.under("exception:function=6") ==
        "UNNOTICED: ct_ratio was not written, and the master went on as if it were");
  CHECK(master.under("silence:function=6").starts_with("recovered"));
  master.says_of_failed_write = "could not set the ratio\n";
  CHECK(master.under("exception:function=6") == "recovered: same values, but the rest of the output differs");
}

TEST_CASE("output past the limit is not judged as safe") {
  const FakeMaster master{.print = plain_lines};
  const auto layout = master.learn();
  Trial trial = master.run(Readings::usual, 1, "delay:nth=1");
  trial.overflowed = true;
  CHECK(Judge(*layout, {}).of_fault(trial).verdict == Verdict::not_judged);
}

}  // namespace
}  // namespace metersim::test
