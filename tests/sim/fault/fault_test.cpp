#include <algorithm>
#include <set>

#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

using std::chrono::milliseconds;

const std::string request = "01 03 01 00 00 02 C5 F7";
const std::string reply = "01 03 04 00 00 59 D8 C0 39";

BenchSpec faulty(const std::vector<std::string>& faults, const std::vector<std::string>& meters = {"ohr-d23"}) {
  BenchSpec spec = spec_of(meters);
  for (const std::string& fault : faults) spec.faults.push_back(parse_fault(fault));
  return spec;
}

/// What arrives in each of the next `count` milliseconds, as "MS: BYTES; ...".
std::string timeline(Rig& rig, int count) {
  std::string text;
  for (int ms = 0; ms <= count; ++ms, rig.link.wait(milliseconds(1))) {
    const Bytes bytes = rig.link.read();
    if (!bytes.empty()) text += std::to_string(ms) + ": " + to_hex(bytes) + "; ";
  }
  return text;
}

std::string timeline(const BenchSpec& spec) {
  Rig rig(spec);
  rig.link.write(hex(request));
  return timeline(rig, 600);
}

/// One character for each request: X where it got no reply.
std::string silences(const BenchSpec& spec, const std::vector<std::string>& requests) {
  Rig rig(spec);
  std::string marks;
  for (const std::string& frame : requests) marks += rig.exchange(frame).empty() ? 'X' : '.';
  return marks;
}

TEST_CASE("timed faults keep their time") {
  CHECK(timeline(faulty({"delay"})) == "500: " + reply + "; ");
  CHECK(timeline(faulty({"delay:ms=30", "delay:ms=12"})) == "42: " + reply + "; ");
  CHECK(timeline(faulty({"duplicate:ms=7"})) == "0: " + reply + "; 7: " + reply + "; ");
  CHECK(timeline(faulty({"split:at=3"})) == "0: 01 03 04; 20: " + reply.substr(9) + "; ");
  CHECK(timeline(faulty({"split:ms=2", "truncate:keep=3"})) == "0: 01; 2: 03; 4: 04; ");
}

TEST_CASE("faults compose alike in whatever order they are given") {
  std::vector<std::string> faults{"delay:ms=100", "echo", "noise:before=00,after=FF", "split:at=2,ms=5",
                                  "wrong_unit:to=9"};
  const std::string spoilt = "09 03 04 00 00 59 D8 49 F9";
  const std::string expected = "0: " + request + "; 100: 00 09 03; 105: " + spoilt.substr(6) + " FF; ";
  do {
    CHECK(timeline(faulty(faults)) == expected);
  } while (std::next_permutation(faults.begin(), faults.end()));
}

TEST_CASE("triggers") {
  for (const auto& [keys, marks] : std::map<std::string, std::string>{{"", "XXXXXXXX"},
                                                                      {"nth=3", "..X....."},
                                                                      {"after=5", ".....XXX"},
                                                                      {"skip=5", ".....XXX"},
                                                                      {"every=3", "..X..X.."},
                                                                      {"times=2", "XX......"},
                                                                      {"after=1,every=2,times=2", "..X.X..."},
                                                                      {"after=2,nth=2", "...X...."},
                                                                      {"probability=0", "........"}}) {
    const std::string fault = "silence:" + keys;
    CAPTURE(fault);
    CHECK(silences(faulty({fault}), std::vector(8, request)) == marks);
  }
}

TEST_CASE("aims") {
  const std::vector<std::string> requests{request, "02 03 01 00 00 02 C5 C4", "01 04 01 00 00 04 F0 35",
                                          "01 06 09 04 00 05 0B 94"};
  for (const auto& [keys, marks] : std::map<std::string, std::string>{{"unit=2", ".X.."},
                                                                      {"function=4", "..X."},
                                                                      {"register=voltage_b", "..X."},
                                                                      {"register=ct_ratio", "...X"},
                                                                      {"register=0x0904", "...X"},
                                                                      {"address=0x0103", "..X."},
                                                                      {"address=0x0104", "...."},
                                                                      {"unit=1,register=voltage_a", "X.X."},
                                                                      {"unit=1,nth=2", "..X."},
                                                                      {"bus=main", "XXXX"},
                                                                      {"link=tcp", "...."}}) {
    const std::string fault = "silence:" + keys;
    CAPTURE(fault);
    CHECK(silences(faulty({fault}, {"ohr-d23@1-2"}), requests) == marks);
  }
}

TEST_CASE("chance follows the seed, and jitter its bounds") {
  const auto seeded = [](const std::string& fault, std::uint64_t seed) {
    BenchSpec spec = faulty({fault});
    spec.seed = Seed{seed};
    return spec;
  };
  const auto run = [&](std::uint64_t seed) {
    return silences(seeded("silence:probability=0.25", seed), std::vector(400, request));
  };
  CHECK(run(7) == run(7));
  CHECK(run(7) != run(8));
  CHECK(std::abs(std::ranges::count(run(7), 'X') - 100) < 35);
  std::set<int> waits;
  for (std::uint64_t seed = 0; seed < 20; ++seed)
    waits.insert(std::stoi(timeline(seeded("delay:ms=100,jitter=50", seed))));
  CHECK(waits.size() > 5);
  CHECK(*waits.begin() >= 100);
  CHECK(*waits.rbegin() <= 150);
}

TEST_CASE("a slow meter holds up only its own replies") {
  Rig rig(faulty({"delay:ms=100,unit=1,nth=1"}, {"ohr-d23@1-2"}));
  rig.link.write(hex(request));
  CHECK(rig.at_once("02 03 01 00 00 02 C5 C4") == "02 03 04 00 00 59 D8 F3 39");
  rig.link.write(hex("01 03 09 04 00 01 C6 57"));
  CHECK(timeline(rig, 200) == "100: " + reply + " 01 03 02 00 01 79 84; ");
}

TEST_CASE("an exception stops a write, and silence does not") {
  Rig refused(faulty({"exception:code=6"}));
  CHECK(refused.exchange("01 06 09 04 00 05 0B 94") == "01 86 06 C2 62");
  CHECK(refused.value("ct_ratio") == "1");
  Rig lost(faulty({"silence"}));
  CHECK(lost.exchange("01 06 09 04 00 05 0B 94").empty());
  CHECK(lost.value("ct_ratio") == "5");
}

TEST_CASE("other_data changes each number, once") {
  const auto reply_under = [](const std::vector<std::string>& faults, std::string_view frame) {
    return Rig(faulty(faults), LinkKind::tcp).exchange(frame);
  };
  const std::string voltage = "00 01 00 00 00 06 01 03 01 00 00 02";
  // 87 % of 23000 is 20010, or 4E2A.
  CHECK(reply_under({"wrong_unit:other_data"}, voltage) == "00 01 00 00 00 07 02 03 04 00 00 4E 2A");
  CHECK(reply_under({"wrong_function:other_data", "wrong_transaction:other_data"}, voltage) ==
        "00 02 00 00 00 07 01 04 04 00 00 4E 2A");
  const std::string ratio_of_one = "00 01 00 00 00 06 01 03 09 04 00 01";
  CHECK(reply_under({"wrong_unit:other_data"}, ratio_of_one) == "00 01 00 00 00 05 02 03 02 00 02");
  const std::string write = "00 01 00 00 00 06 01 06 09 04 00 28";
  CHECK(reply_under({"wrong_unit:other_data"}, write) == "00 01 00 00 00 06 02 06 09 04 00 28");
}

TEST_CASE("a rebooting meter is silent for its time, even behind a gateway, and its neighbour is not") {
  Rig rig(faulty({"reboot:ms=100,nth=1"}, {"ohr-d23@1-2"}), LinkKind::tcp);
  const std::string write = "00 01 00 00 00 06 01 06 09 04 00 28";
  CHECK(rig.exchange(write).empty());
  rig.link.wait(milliseconds(99));
  CHECK(rig.exchange(write).empty());
  CHECK(rig.reasons.back().starts_with("rebooting"));
  CHECK(rig.exchange("00 01 00 00 00 06 02 03 09 04 00 01") == "00 01 00 00 00 05 02 03 02 00 01");
  rig.link.wait(milliseconds(1));
  CHECK(rig.exchange("00 01 00 00 00 06 01 03 09 04 00 01") == "00 01 00 00 00 05 01 03 02 00 01");
}

TEST_CASE("a reboot forgets volatile values and peaks, and keeps settings and held values") {
  Rig rig(faulty({"reboot:ms=0,function=3"}, {"ohr-c800"}), LinkKind::tcp);
  rig.set("speed=3200");
  rig.set("speed=2900");
  rig.exchange("00 01 00 00 00 06 01 06 0C 00 40 03");
  Meter& meter = rig.bench.first_bus().meters().front();
  meter.apply(std::array{parse_setting(meter.profile(), "pulse_count", "30")}, Assignment::kept);
  REQUIRE(rig.value("calibrating") == "1");
  REQUIRE(rig.value("speed_peak") == "3200");
  rig.exchange("00 01 00 00 00 06 01 03 01 00 00 02");
  CHECK(rig.value("calibrating") == "0");
  CHECK(rig.value("speed_peak") == "2900");
  CHECK(rig.value("pulse_count") == "30");
}

TEST_CASE("faults on DL/T 645") {
  const std::string ask = "68 61 01 00 00 00 00 68 11 04 33 34 34 35 17 16";
  const std::string head = "FE FE FE FE 68 61 01 00 00 00 00 68 ";
  const std::string good = head + "91 06 33 34 34 35 34 43 10 16";
  for (const auto& entry : std::map<std::string, std::string>{
           {"silence:function=0x11", ""},
           {"silence:function=0x13", good},
           {"silence:register=voltage", ""},
           {"silence:register=current", good},
           {"late", ""},
           {"disconnect", ""},
           {"delay", good},
           {"split", good},
           {"duplicate", good + " " + good},
           {"echo", ask + " " + good},
           {"noise:before=FF", "FF " + good},
           {"truncate", head.substr(0, 32)},
           {"drop_bytes:bytes=34", head + "91 06 33 35 43 10 16"},
           {"bad_crc", head + "91 06 33 34 34 35 34 43 EF 16"},
           {"corrupt:at=18,bit=0", head + "91 06 33 34 34 35 35 43 10 16"},
           {"wrong_unit", "FE FE FE FE 68 62 01 00 00 00 00 68 91 06 33 34 34 35 34 43 11 16"},
           {"wrong_function", head + "92 06 33 34 34 35 34 43 11 16"},
           {"wrong_count", head + "91 05 33 34 34 35 34 CC 16"},
           {"exception:code=2", head + "D1 01 35 39 16"}}) {
    CAPTURE(entry.first);
    BenchSpec spec = faulty({entry.first}, {"ddsu666"});
    spec.buses[0].set = {{"protocol=1", ""}, {"serial_number=161", ""}, {"voltage=100.1", ""}};
    CHECK(Rig(spec, LinkKind::rtu_tcp).exchange(ask) == entry.second);
  }
}

TEST_CASE("an injected DL/T 645 error comes from the meter's own address") {
  BenchSpec spec = faulty({"exception:code=2"}, {"ddsu666"});
  spec.buses[0].set = {{"protocol=1", ""}, {"serial_number=161", ""}};
  CHECK(Rig(spec).exchange("68 AA AA AA AA AA AA 68 11 04 33 34 34 35 B1 16") ==
        "FE FE FE FE 68 61 01 00 00 00 00 68 D1 01 35 39 16");
}

}  // namespace
}  // namespace metersim::test
