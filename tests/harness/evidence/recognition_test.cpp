#include <bit>
#include <cmath>

#include "harness/evidence/recognition.hpp"
#include "sim/base/text.hpp"
#include "tests/harness/evidence/masters.hpp"

namespace metersim::test {
namespace {

TEST_CASE("a master may print more digits than it rounds to") {
  for (const double grain : {0.5, 1.0}) {
    CAPTURE(grain);
    const auto rounded = [grain](ByteView data) {
      return std::round(std::bit_cast<float>(both_words(data)) / grain) * grain;
    };
    FakeMaster master = reading("03 20 00 00 02", rounded, "ddsu666");
    master.print = lines("voltage {1:.2f}");
    const Recognition recognition = master.recognition();
    REQUIRE(recognition.fields.size() == 1);
    CHECK(recognition.fields[0].form == fmt::format("rounded to {}", grain));
    CHECK(master.with(Readings::usual) == "read correctly: voltage");
    master.habit = Habit::prints_zero;
    CHECK_CONTAINS(master.under("silence:nth=1"), "WRONG DATA");
  }
}

TEST_CASE("a padded number counts by its own zeros, if the clean runs had more") {
  const Tie tie{.finest_step = 0.001, .grain = 0.5};
  CHECK(tie.explains({.value = 2.4, .step = 0.001, .digits = 4}, 2.3819));
  CHECK_FALSE(tie.explains({.value = 2.4, .step = 0.001, .digits = 4}, 2.3));
  CHECK_FALSE(tie.explains({.value = 2.401, .step = 0.001, .digits = 4}, 2.3819));
}

TEST_CASE("an odd factor is a warning") {
  const auto warnings = [](double factor) {
    const auto layout = reading(voltage, [factor](ByteView data) { return both_words(data) * factor; }).learn();
    REQUIRE(layout->has_field(OutputField::Kind::moving));
    return join(recognition_of(*layout, Pace(*layout)).warnings, "\n");
  };
  for (const double factor : {0.01, 1.0, 10.0, 0.00001}) CHECK(warnings(factor).empty());
  CHECK_CONTAINS(warnings(0.1), "voltage_a is shown multiplied by 10.");
  CHECK_CONTAINS(warnings(0.4), "voltage_a is shown multiplied by 40.");
}

TEST_CASE("a sum of phases is held against a clean run") {
  FakeMaster master{.reads = {voltage, "03 01 02 00 02"}};
  master.print = [](const Polled& values) {
    return values[0] && values[1] ? fmt::format("sum {:.2f}\n", *values[0] + *values[1]) : "";
  };
  CHECK(master.under("silence:nth=3").starts_with("failed safely"));
  master.habit = Habit::holds_once;
  CHECK(master.under("silence:nth=3").starts_with("recovered"));
  master.habit = Habit::freezes;
  CHECK(master.under("silence:nth=3").starts_with("STUCK"));
  master.is_daemon = true;
  CHECK(master.under("silence:nth=3").starts_with("STUCK"));
  master.habit = Habit::prints_zero;
  CHECK(master.under("silence:nth=3") == "WRONG DATA: sum: expected 461.20, got 231.20");
}

TEST_CASE("a value that --set holds is judged, and a flag beside it is not") {
  FakeMaster master{.set = {"voltage_a=110", "voltage_b=120", "power_factor_a=1"}, .polls = 1};
  master.print = [](const Polled& values) {
    return plain_lines(values) + fmt::format("up {:d}\n", values[0].has_value());
  };
  CHECK(master.under("silence:nth=1").starts_with("failed safely"));
  master.habit = Habit::prints_zero;
  CHECK(master.under("silence:nth=1") == "WRONG DATA: voltage_a: expected 110, got 0");
}

TEST_CASE("a master that reads only a setting is judged where it names it") {
  FakeMaster master = reading("03 09 04 00 01", [](ByteView data) { return word_at(data, 0); });
  master.habit = Habit::prints_zero;
  for (const char* pattern : {"version 1 rate 1000\n[2308]: {1}", "up 1 ratio {1}"}) {
    master.print = lines(pattern);
    CHECK(master.recognition().fields.size() == 1);
    CHECK(master.under("silence") == "WRONG DATA: ct_ratio: expected 1, got 0");
  }
  master.print = lines("done 1");
  CHECK(master.under("silence") == "nothing is recognised");
}

TEST_CASE("a register that is also shown as signed is one value") {
  FakeMaster master = reading("03 06 00 00 02", both_words);
  master.print = [](const Polled& values) {
    const auto both = static_cast<std::uint32_t>(values[0].value_or(0));
    const auto line = [](int address, std::uint16_t word) {
      return fmt::format("[{}]: {}{}\n", address, word, word < 0x8000 ? "" : fmt::format(" ({})", word - 0x10000));
    };
    return line(1536, both >> 16) + line(1537, both & 0xFFFF);
  };
  CHECK(master.recognition().fields.size() == 1);
  CHECK(master.with(Readings::rolling) == "read correctly: energy_active_import");
}

TEST_CASE("what does not follow the readings is no evidence") {
  const auto verdict_for = [](const std::function<std::string()>& text) {
    return FakeMaster{.print = [text](const Polled&) { return text(); }}.under("silence:nth=1");
  };
  CHECK(verdict_for([] { return "voltage_a 230.0\n"; }) == "nothing is recognised");
  Random random(Seed{1});
  CHECK(verdict_for([&] {
          return fmt::format("{:.2f} {:.1f} {}\n", 210 + 40 * random.fraction(), random.fraction(), random.below(9));
        }) == "nothing is recognised");
}

TEST_CASE("among many random numbers, only the readings are tied") {
  Random random(Seed{2});
  FakeMaster master{.polls = 30};
  master.print = [&](const Polled& values) {
    std::string text = plain_lines(values);
    for (int task = 0; task < 20; ++task)
      text += fmt::format("{:x}-{} task {} took {:.2f} ms\n", random.below(4096), random.below(9999), task,
                          9 * random.fraction());
    return text;
  };
  CHECK(master.recognition().fields.size() == 3);
}

TEST_CASE("rounded readings are tied") {
  for (const std::size_t polls : {1, 8}) {
    FakeMaster master{.habit = Habit::prints_zero, .polls = polls};
    master.print = [](const Polled& values) {
      return fmt::format("{} V {:.0f} V {:.2f}\n", static_cast<int>(values[0].value_or(0)), values[1].value_or(0),
                         values[2].value_or(0));
    };
    CHECK(master.recognition().fields.size() == 3);
    CHECK(master.under("silence:nth=3").starts_with("WRONG DATA"));
  }
}

TEST_CASE("--match only narrows the search") {
  FakeMaster master{.print = plain_lines, .habit = Habit::prints_zero, .match = Regex(R"(value_1 (\S+))")};
  CHECK(master.under("silence:nth=1").starts_with("recovered"));
  CHECK(master.under("silence:nth=2").starts_with("WRONG DATA"));
  master.print = lines("\xB5\xE7\xD1\xB9{0} {1}");  // 电压 in GBK.
  master.match = Regex(R"((?:电流|电压)1 (\d+|\d+\.\d+))");
  CHECK(master.under("silence:nth=2").starts_with("WRONG DATA"));
}

}  // namespace
}  // namespace metersim::test
