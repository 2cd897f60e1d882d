#include "sim/bench/scenario.hpp"

#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "tests/support/property.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view read_voltage_a = "01 03 01 00 00 02 C5 F7";

BenchSpec with_scenario(const std::vector<std::string>& lines, double speed = 0,
                        const std::vector<std::string>& meters = {"ohr-d23"}) {
  BenchSpec spec = spec_of(meters);
  spec.clock_speed = speed;
  for (const std::string& line : lines)
    spec.scenario.push_back({line, fmt::format("line {}", spec.scenario.size() + 1)});
  return spec;
}

std::string error_in(const std::vector<std::string>& lines) {
  return error_of([&] { const Bench bench(with_scenario(lines)); });
}

double seconds_of(const Rig& rig) { return to_seconds(rig.bench.clock().at(rig.link.now()).time_since_epoch()); }

void look(Rig& rig) {
  rig.bench.carry_out_due(rig.link.now());
  rig.bench.catch_up(rig.link.now());
}

/// Every number of every meter, exactly, with the faults and the time.
std::string state_of(Rig& rig) {
  look(rig);
  std::string text = fmt::format("{} s", seconds_of(rig));
  for (const Meter& meter : rig.bench.first_bus().meters()) {
    for (const double number : meter.values().numbers()) text += fmt::format(" {}", number);
  }
  for (const Fault& fault : rig.bench.faults()) text += fault.to_json();
  return text;
}

TEST_CASE("a step acts at its time, for a master that is the first to look") {
  Rig rig(with_scenario({"10s set voltage_a=180", "20s fault silence", "30s fault clear", "30s set voltage_a="}, 1));
  rig.link.wait(9999ms);
  CHECK(rig.at_once(read_voltage_a).starts_with("01 03 04 00 00 59 D8"));  // 23000
  rig.link.wait(1ms);
  CHECK(rig.at_once(read_voltage_a).starts_with("01 03 04 00 00 46 50"));  // 18000
  rig.link.wait(10s);
  CHECK(rig.at_once(read_voltage_a).empty());
  rig.link.wait(10s);
  CHECK(rig.at_once(read_voltage_a).starts_with("01 03 04 00 00 59 D8"));
}

TEST_CASE("energy counts each stretch of a jump at the power that it had") {
  Rig rig(
      with_scenario({"0s set active_power=1000", "1h set active_power=0", "2h set active_power=3000"}, 0, {"sdm120"}));
  const double before = std::stod(rig.value("energy_active_import"));
  rig.advance(3 * 3600);
  CHECK(std::stod(rig.value("energy_active_import")) == doctest::Approx(before + 4));
}

TEST_CASE("waiting, looking late and jumping give the same state") {
  const std::vector<std::string> commands{"set voltage_a=180",
                                          "set voltage_a=",
                                          "set 'current_a=5 + sine(2, 7) + noise(1)'",
                                          "set speed=3200",
                                          "fault silence",
                                          "fault clear",
                                          "reboot",
                                          "clock advance 3",
                                          "set frequency=raw:7FFFFFFF"};
  check_property(
      [&] {
        std::vector<std::string> lines;
        for (int count = any_between(1, 8); count > 0; --count)
          lines.push_back(fmt::format("{}ms {}", any_between(0, 30'000), *rc::gen::elementOf(commands)));
        if (any_between(0, 2) == 0) lines.emplace_back("31s reset");
        const int total_ms = any_between(1, 70'000);
        Rig jumping(with_scenario(lines, 0, {"ohr-d23", "ohr-c800@2"}));
        jumping.advance(total_ms / 1000.0);
        Rig late(with_scenario(lines, 1, {"ohr-d23", "ohr-c800@2"}));
        late.link.wait(total_ms * 1ms);
        Rig polled(with_scenario(lines, 1, {"ohr-d23", "ohr-c800@2"}));
        for (int left = total_ms; left > 0; look(polled)) {
          const int stride = std::min(left, any_between(1, 9000));
          polled.link.wait(stride * 1ms);
          left -= stride;
        }
        RC_ASSERT(state_of(late) == state_of(jumping));
        RC_ASSERT(state_of(polled) == state_of(jumping));
      },
      40);
}

TEST_CASE("a step changes the clock's speed at exactly its time, however late that is seen") {
  Rig rig(with_scenario({"10s clock 60x", "130s clock frozen"}, 1));
  rig.link.wait(11s);
  look(rig);
  CHECK(seconds_of(rig) == 70);
  rig.link.wait(1h);
  look(rig);
  CHECK(seconds_of(rig) == 130);
}

TEST_CASE("a step that is due is carried out even while long work is given up") {
  Rig rig(with_scenario({"1s set voltage_a=180"}, 1));
  rig.set("current_a=5 + sine(1, 10)");
  rig.bench.set_interruption([] { return true; });
  rig.link.wait(2s);
  look(rig);
  CHECK(rig.value("voltage_a") == "180");
}

TEST_CASE("a reset starts the scenario again") {
  Rig rig(with_scenario({"5s set voltage_a=180", "10s reset"}));
  rig.advance(1003);
  CHECK(seconds_of(rig) == 3);
  CHECK(rig.value("voltage_a") == "230");
  rig.advance(2);
  CHECK(rig.value("voltage_a") == "180");
  rig.bench.reset(rig.link.now());
  rig.advance(5);
  CHECK(rig.value("voltage_a") == "180");
}

TEST_CASE("a scenario that repeats faster than it can be carried out holds the clock back") {
  Rig rig(with_scenario({"1ms reset"}, 1e6));
  rig.link.wait(1h);
  look(rig);
  CHECK(rig.bench.clock().was_held_back());
}

TEST_CASE("the whole scenario is checked at start, and the check leaves no trace") {
  const std::string error = error_in({"1h set voltag_a=1", "2s fault timeout", "3s fault remove 9", "4s reboot 7",
                                      "5s set voltage_a=voltage_b", "6s set voltage_b=voltage_a", "7s clock -5"});
  CHECK_CONTAINS(error, "line 1: unknown name \"voltag_a\"; did you mean \"voltage_a\"?");
  CHECK_CONTAINS(error, "line 2: there is no fault \"timeout\"; for a timeout, write silence");
  CHECK_CONTAINS(error, "line 3: no fault has the id \"9\"");
  CHECK_CONTAINS(error, "line 4: there is no meter \"7\"");
  CHECK_FALSE(contains(error, "line 5"));
  CHECK_CONTAINS(error, "line 6: ");
  CHECK_CONTAINS(error, "line 7: the clock advances by 0 to");
  CHECK_CONTAINS(error_in({"0s reset"}), "without any pause");
  CHECK_CONTAINS(error_in({"1s clock advance 9s", "5s reset"}), "without any pause");
  CHECK_CONTAINS(error_in({"5s reset", "6s reboot"}), "line 2: this step is never reached");
  CHECK_CONTAINS(error_in({"5s get voltage_a"}), "not a command that changes something");
  CHECK_CONTAINS(error_in({"5s set 'voltage_a=1"}), "a closing ' is missing");
  CHECK_CONTAINS(error_in({"-5s reboot"}), "time is from 0");
  CHECK_CONTAINS(error_in({"5s reboot ''"}), "the meter's name is empty");
  CHECK_CONTAINS(error_in({"5s set '' voltage_a=1"}), "the meter's name is empty");

  Rig checked(with_scenario({"1s set voltage_a=1", "2s fault silence", "3s clock 60x"}));
  Rig plain{"ohr-d23"};
  CHECK(state_of(checked) == state_of(plain));
}

TEST_CASE("a step reaches every meter that has the name, on every bus, unless it names one") {
  BenchSpec spec = with_scenario({"1s set voltage_a=180", "2s set 2 voltage_a=190", "2s set sdm120 voltage=200"}, 0,
                                 {"ohr-d23@1-2"});
  spec.buses.push_back({.name = "roof", .meters = {{"sdm630@5", ""}, {"sdm120@6", ""}}});
  Rig rig(spec);
  rig.advance(2);
  std::vector<std::string> voltages;
  for (const auto& bus : rig.bench.buses()) {
    for (const Meter& meter : bus->meters()) {
      const Register* value = meter.profile().find(meter.profile().name == "sdm120" ? "voltage" : "voltage_a");
      voltages.push_back(value->codec.format(meter.contents(*value)));
    }
  }
  CHECK(join(voltages, " ") == "180 190 180 200");
}

TEST_CASE("a scenario's faults keep their ids, and count before they are added and after they are removed") {
  Rig rig(with_scenario({"1s fault silence", "2s fault remove 1", "9s fault bad_crc"}));
  CHECK(rig.bench.add_fault(parse_fault("delay:ms=1")).id() == 3);
  rig.advance(1);
  CHECK(rig.exchange(read_voltage_a).empty());
  rig.advance(1);
  CHECK_FALSE(rig.exchange(read_voltage_a).empty());
  const auto records = rig.bench.fault_records();
  REQUIRE(records.size() == 3);
  CHECK(fmt::format("{} {} {} {}", records[0].text, records[0].fired, records[1].text, records[1].fired) ==
        "silence 1 bad_crc 0");
  CHECK(rig.bench.scenario().unreached().size() == 1);
}

TEST_CASE("a scenario file takes comments, quotes, relative times and lines out of order") {
  const TemporaryFolder folder;
  write_atomically(folder.file("day.txt"),
                   "\xEF\xBB\xBF# It's a sag\r\n\r\n1 MIN\tSET 'voltage_a=200 + 1'  # don't\r\n+500ms metersim ctl "
                   "reboot\r\n2s reboot\r\n");
  const auto steps = parse_scenario(read_scenario_file(folder.file("day.txt")));
  REQUIRE(steps.size() == 3);
  CHECK(steps[0].source.place == folder.file("day.txt:5"));
  CHECK(std::get<change::Set>(steps[1].change).assignments == std::vector<std::string>{"voltage_a=200 + 1"});
  CHECK(steps[2].time == MeterTime(60500ms));
}

TEST_CASE("a fault that is aimed at nothing gets a warning") {
  Rig rig{"ohr-d23", "dw8@2"};
  const auto warning_for = [&](const std::string& text) { return rig.bench.add_fault(parse_fault(text)).warning(); };
  CHECK_CONTAINS(warning_for("silence:unit=9"), "no meter has unit id 9");
  CHECK_CONTAINS(warning_for("silence:address=40257"), "no meter has a register at address 40257 (0x9D41");
  CHECK_CONTAINS(warning_for("silence:unit=2,address=0x100"), "no meter with unit id 2 has a register at address 256");
  CHECK_CONTAINS(warning_for("silence:unit=2,register=voltage_b"), "no meter with unit id 2 has voltage_b");
  for (const std::string fine : {"silence", "silence:unit=0", "silence:unit=2", "silence:unit=1,address=0x101"})
    CHECK(warning_for(fine).empty());
}

}  // namespace
}  // namespace metersim::test
