#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "harness/evidence/crash.hpp"
#include "harness/evidence/recognition.hpp"
#include "harness/trial/packing.hpp"
#include "sim/base/text.hpp"
#include "tests/support/fake_master.hpp"

namespace metersim::test {
namespace {

using Habit = FakeMaster::Habit;

/// One line for each value that was read, from a pattern with {0} for its number and {1} for the value.
std::function<std::string(const Polled&)> lines(const std::string& pattern) {
  return [pattern](const Polled& values) {
    std::string text;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i]) text += fmt::format(fmt::runtime(pattern), i, *values[i]) + "\n";
    }
    return text;
  };
}

const auto plain_lines = lines("value_{0} {1}");

std::uint32_t both_words(ByteView data) { return std::uint32_t{word_at(data, 0)} << 16 | word_at(data, 2); }

FakeMaster reading(const std::string& pdu, const std::function<double(ByteView)>& decode,
                   const std::string& meter = "ohr-d23") {
  return {.meter = meter,
          .reads = {pdu},
          .decode = [decode](ByteView data, std::size_t) { return decode(data); },
          .print = plain_lines,
          .polls = 1};
}

const std::string voltage = "03 01 00 00 02";
const std::string power = "03 01 12 00 02";
const std::string power_factor = "03 01 2A 00 02";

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

TEST_CASE("an integer division is a misread if zeros are printed for the lost decimals") {
  FakeMaster master = reading(voltage, [](ByteView data) { return both_words(data) / 100; });
  master.print = lines("voltage {1:.2f}");
  for (const std::size_t polls : {1, 6}) {
    master.polls = polls;
    CHECK(master.with(Readings::usual) == "MISREAD: voltage_a: decimals dropped (214.29 V shown as 214.00)");
  }
}

TEST_CASE("a padded number counts by its own zeros, if the clean runs had more") {
  const Tie tie{.finest_step = 0.001, .grain = 0.5};
  CHECK(tie.explains({.value = 2.4, .step = 0.001, .digits = 4}, 2.3819));
  CHECK_FALSE(tie.explains({.value = 2.4, .step = 0.001, .digits = 4}, 2.3));
  CHECK_FALSE(tie.explains({.value = 2.401, .step = 0.001, .digits = 4}, 2.3819));
}

TEST_CASE("a master that has made all its polls before a fault's pause is over is not stuck") {
  const FakeMaster master{.print = plain_lines};
  const auto layout = master.learn();
  Trial trial = master.run(Readings::usual, 1);
  trial.disturbance = Disturbance{.start = trial.turns[3].at, .end = trial.turns.back().at, .poll = 1};
  trial.ended_at += std::chrono::seconds(1);
  CHECK(Judge(*layout, std::chrono::seconds(1)).of_fault(trial).verdict == Verdict::recovered);
}

TEST_CASE("a float without its low word is misread") {
  const auto high_word = [](ByteView data) { return std::bit_cast<float>(both_words(data) & 0xFFFF0000); };
  FakeMaster master = reading("03 20 00 00 02", high_word, "ddsu666");
  master.print = lines("voltage {1:.2f}");
  CHECK_CONTAINS(master.with(Readings::usual), "MISREAD: voltage: low word or decimals dropped");
}

TEST_CASE("a float that is cut to whole volts has not lost its low word") {
  const auto cut = [](ByteView data) { return std::floor(std::bit_cast<float>(both_words(data))); };
  FakeMaster master = reading("03 20 00 00 02", cut, "ddsu666");
  master.print = lines("voltage {1:.0f}");
  CHECK(master.with(Readings::usual) == "read correctly: voltage");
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

TEST_CASE("a daemon that ends with status 0 at an error is stuck") {
  const FakeMaster master{.print = plain_lines, .is_daemon = true};
  const auto layout = master.learn();
  Trial trial = FakeMaster{.print = plain_lines, .polls = 1}.run(Readings::usual, 1, "silence:nth=3");
  CHECK(Judge(*layout, std::chrono::seconds(1)).of_fault(trial).verdict == Verdict::stuck);
  trial.ending.code = 1;
  CHECK(Judge(*layout, std::chrono::seconds(1)).of_fault(trial).verdict == Verdict::failed_safely);
}

TEST_CASE("a sign may be shown as a word, or as another field") {
  FakeMaster master = reading(power, [](ByteView data) { return std::bit_cast<float>(both_words(data)) / 10; });
  const auto with_negative_power = [&](const std::string& pattern) {
    master.print = [pattern](const Polled& values) {
      const double watts = values[0].value_or(0);
      return fmt::format(fmt::runtime(pattern), std::abs(watts), watts < 0 ? "export" : "import", std::max(watts, 0.0),
                         std::max(-watts, 0.0));
    };
    return master.with(Readings::negative);
  };
  CHECK(with_negative_power("{0:.1f} W {1}\n") == "read correctly: active_power_a");
  CHECK(with_negative_power("in={2:.1f} out={3:.1f}\n") == "read correctly: active_power_a");
  CHECK_CONTAINS(with_negative_power("{0:.1f} W\n"), "sign lost");
  CHECK_CONTAINS(with_negative_power("in={2:.1f}\n"), "turned into 0");
}

TEST_CASE("a refused write must be noticed") {
  FakeMaster master{.write = "06 09 04 00 28", .print = plain_lines};
  CHECK(master.under("exception:function=6") ==
        "UNNOTICED: ct_ratio was not written, and the master went on as if it were");
  CHECK(master.under("silence:function=6").starts_with("recovered"));
  master.says_of_failed_write = "could not set the ratio\n";
  CHECK(master.under("exception:function=6") == "recovered: same values, but the rest of the output differs");
}

TEST_CASE("each way to misread is named") {
  const auto usually = [](const std::string& pdu, const std::function<double(ByteView)>& decode) {
    return reading(pdu, decode).with(Readings::usual);
  };
  CHECK(usually(voltage, [](ByteView data) { return both_words(data) / 100.0; }) == "read correctly: voltage_a");
  CHECK(usually(voltage, [](ByteView data) { return std::rotl(both_words(data), 16) / 100.0; }) ==
        "MISREAD: voltage_a: words swapped (214.29 V shown as 14043709.44)");
  CHECK_CONTAINS(usually(voltage, [](ByteView data) { return (data[3] << 8 | data[2]) / 100.0; }), "bytes swapped");
  CHECK_CONTAINS(usually(voltage, [](ByteView data) { return std::bit_cast<float>(both_words(data)); }),
                 "integer read as a float");
  CHECK_CONTAINS(usually(power, [](ByteView data) { return both_words(data) / 10.0; }), "float read as an integer");
  CHECK_CONTAINS(usually(power, [](ByteView data) { return std::bit_cast<float>(std::rotl(both_words(data), 16)); }),
                 "words swapped");

  const auto unsigned_value = [](ByteView data) { return both_words(data) / 1000.0; };
  CHECK_CONTAINS(reading(power_factor, unsigned_value).with(Readings::negative), "MISREAD: power_factor_a: sign lost");
  CHECK(reading(voltage, unsigned_value).with(Readings::negative).starts_with("not applicable"));
  CHECK_CONTAINS(reading(voltage, [](ByteView data) { return word_at(data, 2) / 100.0; }).with(Readings::large),
                 "one word dropped");
  CHECK_CONTAINS(reading(voltage, [](ByteView data) { return word_at(data, 2); }).with(Readings::large),
                 "one word dropped");
  const auto signed_halves = [](ByteView data) {
    return word_at(data, 0) * 65536 + static_cast<std::int16_t>(word_at(data, 2));
  };
  CHECK_CONTAINS(reading(voltage, signed_halves).with(Readings::large), "low word read as signed");
}

TEST_CASE("swapped floats are seen though they are printed with two decimals") {
  FakeMaster master = reading(
      "03 20 00 00 02", [](ByteView data) { return std::bit_cast<float>(std::rotl(both_words(data), 16)); }, "ddsu666");
  master.print = lines("voltage {1:.2f}");
  CHECK_CONTAINS(master.with(Readings::usual), "MISREAD: voltage: words swapped");
  master = reading(voltage, [](ByteView data) { return std::bit_cast<float>(both_words(data)); });
  master.print = lines("voltage_a {1:.2f}");
  CHECK(master.with(Readings::usual) == "MISREAD: voltage_a: turned into 0 (214.29 V shown as 0.00)");
}

TEST_CASE("an unsigned counter must be read past its top bit and past its end") {
  const std::string energy = "03 00 50 00 02";
  const FakeMaster as_signed = reading(
      energy, [](ByteView data) { return static_cast<std::int32_t>(both_words(data)) / 10.0; }, "at96l-e3");
  CHECK_CONTAINS(as_signed.with(Readings::large), "unsigned value read as signed");
  FakeMaster right = reading(
      energy, [](ByteView data) { return both_words(data) / 10.0; }, "at96l-e3");
  right.polls = 3;
  CHECK(right.with(Readings::rolling).starts_with("read correctly"));
  const auto servings = right.run(Readings::rolling, 1).quantities.begin()->second.servings;
  CHECK(servings[0].number > 429496700);
  CHECK(servings[1].number < 10);
}

TEST_CASE("raw words, other units and grouped digits are no mistakes") {
  FakeMaster words{.reads = {voltage, power_factor},
                   .decode = [](ByteView data, std::size_t) { return both_words(data); }};
  words.print = [](const Polled& values) {
    const auto bits = [&](std::size_t i) { return static_cast<std::uint32_t>(values[i].value_or(0)); };
    return fmt::format("slave 1: [{}, {}]\n0x{:04X} 0x{:04X}\n", bits(0) >> 16, bits(0) & 0xFFFF, bits(1) >> 16,
                       bits(1) & 0xFFFF);
  };
  CHECK(words.with(Readings::large) == "read correctly: voltage_a");
  CHECK(words.with(Readings::negative) == "read correctly: power_factor_a");

  FakeMaster master = reading(voltage, [](ByteView data) { return both_words(data) / 100.0; });
  master.print = [](const Polled& values) {
    const double volts = values[0].value_or(0);
    return volts < 1000 ? fmt::format("{:.1f} V\n", volts) : fmt::format("{:.2f} kV\n", volts / 1000);
  };
  CHECK(master.with(Readings::large) == "read correctly: voltage_a");
  master.print = [](const Polled& values) {
    std::string text = fmt::format("{:.1f}\n", values[0].value_or(0));
    return text.size() > 6 ? text.insert(1, ",") : text;
  };
  CHECK(master.with(Readings::large) == "read correctly: voltage_a");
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

TEST_CASE("output past the limit is not judged as safe") {
  const FakeMaster master{.print = plain_lines};
  const auto layout = master.learn();
  Trial trial = master.run(Readings::usual, 1, "delay:nth=1");
  trial.overflowed = true;
  CHECK(Judge(*layout, {}).of_fault(trial).verdict == Verdict::not_judged);
}

TEST_CASE("a report of a panic or a sanitizer is a crash, whatever the exit status") {
  const auto crash_with = [](const std::string& errors) {
    Trial trial;
    trial.output(Source::errors).text = errors;
    return crash_in(trial).value_or("none");
  };
  CHECK(crash_with("panic: runtime error: index out of range [3] with length 2\n\ngoroutine 1 [running]:\n")
            .starts_with("panic: "));
  CHECK(crash_with("==7==ERROR: AddressSanitizer: heap-buffer-overflow\n") ==
        "ERROR: AddressSanitizer: heap-buffer-overflow");
  CHECK(crash_with("m.c:3:9: runtime error: left shift of 255 by 24 places\n").starts_with("m.c:3:9"));
  CHECK(crash_with("panic: button pressed\nruntime error: timeout\n") == "none");
}

TEST_CASE("a trial survives the way from its worker") {
  const FakeMaster master{.print = plain_lines, .habit = Habit::freezes};
  const auto layout = master.learn();
  const std::string packed = pack(master.run(Readings::usual, 1, "silence:nth=4"));
  CHECK(Judge(*layout, {}).of_fault(unpack(packed)).verdict == Verdict::stuck);
  CHECK_CONTAINS(error_of([&] { unpack(packed.substr(0, packed.size() - 1)); }), "cut short");
}

}  // namespace
}  // namespace metersim::test
