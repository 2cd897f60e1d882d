#include "harness/gauntlet/plan.hpp"

#include <algorithm>

#include "harness/gauntlet/known.hpp"
#include "sim/base/format.hpp"
#include "tests/support/fake_master.hpp"

namespace metersim::test {
namespace {

std::string print_nothing(const Polled& /*values*/) { return {}; }

std::vector<std::string> rows_of(const Plan& plan, std::string_view kind) {
  std::vector<std::string> rows;
  for (const PlannedFault& fault : plan.faults) {
    if (kind_of_row(fault.text) == kind) rows.push_back(fault.text);
  }
  return rows;
}

TEST_CASE("the whole list goes to a data read and a write, and three faults to each other request") {
  const FakeMaster master{.reads = {"03 09 03 00 02", "03 01 00 00 02", "03 01 02 00 02"},
                          .write = "06 09 04 00 28",
                          .print = print_nothing};
  const Plan plan = plan_faults(master.run(Readings::usual, 1), {"voltage_a", "voltage_b"}, false);
  using Rows = std::vector<std::string>;
  CHECK(rows_of(plan, "late") == Rows{"late:register=voltage_a,nth=2", "late:function=6,register=ct_ratio,nth=1"});
  CHECK(rows_of(plan, "silence").size() == 4);
  for (const PlannedFault& fault : plan.faults) {
    CAPTURE(fault.text);
    const bool cannot_fire =
        !fault.obstacle.empty() || (fault.text.starts_with("wrong_count") && contains(fault.text, "function=6"));
    if (!cannot_fire) CHECK(master.run(Readings::usual, 1, fault.text).disturbance.has_value());
  }
}

TEST_CASE("the other requests are bounded, and the plan says so") {
  FakeMaster master{.reads = {}, .print = print_nothing, .polls = 1};
  for (int i = 0; i < 26; ++i) master.reads.push_back(fmt::format("03 01 {:02X} 00 02", 2 * i));
  const Plan plan = plan_faults(master.run(Readings::usual, 1), {}, false);
  CHECK(rows_of(plan, "silence").size() == 21);
  CHECK(rows_of(plan, "silence").front() == "silence:nth=1");
  CHECK_CONTAINS(plan.notes.at(0), "20 of the 25 other requests");
}

TEST_CASE("a client of unit 255 gets no other data from a wrong unit") {
  Trial clean = FakeMaster{.print = print_nothing, .polls = 1}.run(Readings::usual, 1);
  CHECK(rows_of(plan_faults(clean, {}, false), "wrong_unit").at(0) == "wrong_unit:other_data,nth=1");
  for (Ask& ask : clean.asks) ask.unit = 255;
  CHECK(rows_of(plan_faults(clean, {}, false), "wrong_unit").at(0) == "wrong_unit:nth=1");
}

TEST_CASE("known failures are matched by row or kind, and by verdict") {
  const KnownFailures known(
      "# ours\r\nlate:nth=1\twrong  data # ticket\r\nunplug\r\necho:nth=1 STUCK\r\nnoise hung\r\n", "known.txt");
  const auto row = [](const std::string& name, Verdict verdict) {
    return GauntletRow{.name = name, .verdict = verdict, .falls_short = is_failure(verdict)};
  };
  const std::vector rows{row("late:nth=1", Verdict::wrong_data), row("unplug:nth=2", Verdict::stuck),
                         row("late:nth=2", Verdict::wrong_data), row("echo:nth=1", Verdict::crashed)};
  CHECK(known.covers(rows[0]));
  CHECK(known.covers(rows[1]));
  CHECK_FALSE(known.covers(rows[2]));
  CHECK_FALSE(known.covers(rows[3]));
  CHECK(known.outdated(rows) == std::vector<std::string>{"echo:nth=1 STUCK"});
  CHECK(known.updated(rows) ==
        "# ours\nlate:nth=1\twrong  data # ticket\nunplug\nnoise hung\nlate:nth=2  WRONG DATA\necho:nth=1  crashed\n");
  CHECK_CONTAINS(error_of([] { KnownFailures("late\nlate STUK\n", "k.txt"); }),
                 "k.txt:2: there is no verdict \"STUK\"");
  CHECK_CONTAINS(error_of([] { KnownFailures("laet\n", "k.txt"); }), "k.txt:1: there is no fault \"laet\"");
}

}  // namespace
}  // namespace metersim::test
