// Each habit of a master must earn its verdict, however the master prints.

#include <fmt/args.h>
#include <fmt/format.h>

#include <algorithm>

#include "harness/evidence/recognition.hpp"
#include "tests/support/fake_master.hpp"

namespace metersim::test {
namespace {

using Habit = FakeMaster::Habit;

/// In each text, {t} is a time that differs from run to run, and {ok} counts the values that were read.
struct Format {
  std::string head;
  std::string value;    ///< With {v}, {name}, {i} and {address}.
  std::string missing;  ///< In its place.
  std::string tail;
  bool has_decimal_comma = false;

  std::string operator()(const Polled& values) const {
    static int calls = 0;
    const double time = 1766286000 + ++calls * 0.137;
    const auto ok = values.size() - std::ranges::count(values, std::optional<double>());
    const auto filled = [&](const std::string& text, std::size_t i) {
      const std::string name = std::array{"voltage_a", "voltage_b", "pf"}.at(i);
      return fmt::format(fmt::runtime(text), fmt::arg("t", time), fmt::arg("ok", ok),
                         fmt::arg("v", values[i].value_or(0)), fmt::arg("name", name), fmt::arg("i", i + 1),
                         fmt::arg("address", 256 + 2 * i));
    };
    std::string text = filled(head, 0);
    for (std::size_t i = 0; i < values.size(); ++i) text += filled(values[i] ? value : missing, i);
    text += filled(tail, 0);
    if (has_decimal_comma) std::ranges::replace(text, '.', ',');
    return text;
  }
};

const std::vector<Format> formats{
    {"", "{name} {v}\n", "{name} None\n", ""},
    {"", "{name}: {v:.3f}\n", "{name}: error 4\n", ""},
    {"", "{name}: {v:.1f}\n", "retrying {name} 1/3\n", ""},
    {"", "{t:.3f} INFO [app.poll] {name} = {v} V\n", "{t:.3f} WARN [app.poll] {name} = 3 failures\n",
     "took {t:.3f} ms\n"},
    {"", "\x1B[32m{name}\x1B[0m\t\x1B[1m{v}\x1B[0m\r\n", "", ""},
    {"", "{v}\n", "read failed\n", ""},
    {"", "{name} {v:.2f}\n", "{name} -\n", "", true},
    {"{t:.3f}", ",{v}", ",", ",{ok}\n"},
    {"{t:.3f}", ";{v:.3f}", ";", "\n", true},
    {"\"2026-12-21 03:00:{t:.0f}\"", "\t\"{v}\"", "\t\"\"", "\n"},
    {"", "{t:.3f},{name},{v}\n", "", "{t:.3f},read,{ok}\n"},
    {"", "{t:.0f},{i},{v}\n", "{t:.0f},{i},\n", ""},
    {"{t:.0f}", "{v:10.3f}", "          ", "\n"},
    {"│", " {v:8.3f} │", "      n/a │", "\n"},
    {"{{\"time\": {t}", ", \"{name}\": {v}", ", \"{name}\": null", ", \"read\": {ok}}}\n"},
    {"{{\"time\": {t}", ", \"{address}\": {v}", "", "}}\n"},
    {"{{\"read\": {ok}, \"values\": [", "{{\"name\": \"{name}\", \"value\": {v}}}, ", "", "]}}\n"},
    {"{{\n  \"time\": {t},\n", "  \"{name}\": {{\n    \"value\": {v},\n    \"ok\": true\n  }},\n", "", "}}\n"},
    {"[\n", "  {{\n    id: {i},\n    value: {v}\n  }},\n", "", "]\n"},
    {"", "{{\"t\": {t}, \"unit\": {i}, \"value\": {v}}}\n", "{{\"t\": {t}, \"unit\": {i}, \"error\": 110}}\n", ""},
    {"# TYPE meter gauge\n", "meter{{channel=\"{i}\"}} {v:e}\n", "", "meter_up {ok}\n"},
    {"meter,site=roof n={ok}i", ",{name}={v}", "", " {t:.0f}000000000\n"},
    {"", "-- Polling slave {i}...\n[256]: \t{v}\n", "-- Polling slave {i}...\n", ""},
    {"", "[{address}]: {v}\n", "", ""},
    {"", "{name}:\n  value: {v}\n", "{name}:\n  error: timeout\n", ""},
    {"", "通道{i}电压：{v}伏\n", "通道{i}超时\n", ""},
    {"", "RX 01 03 04 00 00 {t:.0f}\nPUTVAL host/{name} interval=1.000 {t:.3f}:{v:f}\n", "RX 01 83 04 40 F3\n", ""},
};

TEST_CASE("each habit earns its verdict in each format") {
  const std::map<Habit, std::string> verdicts{{Habit::careful, "failed safely"},
                                              {Habit::holds_once, "failed safely"},
                                              {Habit::prints_zero, "WRONG DATA"},
                                              {Habit::shifts, "WRONG DATA"},
                                              {Habit::freezes, "STUCK"},
                                              {Habit::lags, "STUCK"},
                                              {Habit::dies, "STUCK"}};
  for (const Format& format : formats) {
    CAPTURE(format.value);
    for (const std::string mode : {"command", "buffered", "daemon"}) {
      CAPTURE(mode);
      FakeMaster master{.print = format, .is_buffered = mode == "buffered", .is_daemon = mode == "daemon"};
      const auto layout = master.learn();
      const Judge judge(*layout, std::chrono::milliseconds(450));
      CHECK(judge.recognition().fields.size() == 3);
      CHECK(judge.recognition().warnings.empty());
      CHECK(judge.of_fault(master.run(Readings::usual, 1, "delay:ms=5,nth=4")).verdict == Verdict::recovered);
      CHECK(judge.of_unusual_readings(master.run(Readings::negative, 1)).verdict == Verdict::read_correctly);
      for (const auto& entry : verdicts) {
        master.habit = entry.first;
        CAPTURE(static_cast<int>(master.habit));
        // Where nothing labels a daemon's values, one in the wrong place looks like the right one left out.
        if (master.is_daemon && master.habit == Habit::shifts && format.value == "{v}\n") continue;
        // After a blank cell, the rest of its row is not judged.
        if (master.habit == Habit::shifts && format.value == "{v:10.3f}") continue;
        const std::string expected = master.is_daemon && entry.second == "failed safely" ? "recovered" : entry.second;
        CHECK(name_of(judge.of_fault(master.run(Readings::usual, 1, "silence:nth=4")).verdict) == expected);
      }
    }
  }
}

TEST_CASE("a single poll is enough in each format") {
  for (const Format& format : formats) {
    CAPTURE(format.value);
    FakeMaster master{.print = format, .polls = 1, .is_buffered = true};
    CHECK(master.under("delay:ms=5").starts_with("recovered"));
    CHECK(master.under("silence:nth=1").starts_with("failed safely"));
    master.habit = Habit::prints_zero;
    CHECK(master.under("silence:nth=2").starts_with("WRONG DATA"));
  }
}

}  // namespace
}  // namespace metersim::test
