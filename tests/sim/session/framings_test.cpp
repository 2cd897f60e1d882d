// Modbus ASCII, datagrams and DL/T 645's broadcast time on a bus. CRCs and LRCs are pymodbus's.

#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

BenchSpec ascii_bench(const std::vector<std::string>& meters) {
  BenchSpec spec = spec_of(meters);
  spec.framing = &framings::ascii;
  return spec;
}

std::string say(Rig& rig, std::string_view text) {
  const Bytes reply = rig.link.exchange(bytes_of(text));
  return {reply.begin(), reply.end()};
}

TEST_CASE("an ASCII meter reads, refuses and takes a broadcast") {
  Rig rig(ascii_bench({"ohr-d23"}));
  CHECK(say(rig, ":010301000002F9\r\n") == ":010304000059D8C7\r\n");
  CHECK(say(rig, ":010301010002F8\r\n") == ":0183027A\r\n");
  CHECK(say(rig, ":00060903002AC4\r\n").empty());
  CHECK(say(rig, ":010309030001EF\r\n") == ":010302002AD0\r\n");
}

TEST_CASE("ASCII characters may be nearly a second apart, on a real line too") {
  for (const bool real_line : {false, true}) {
    BenchSpec spec = ascii_bench({"ohr-d23"});
    spec.options.real_line = real_line;
    Rig rig(spec, LinkKind::pty);
    for (const std::uint8_t character : bytes_of(":010301000002F9\r\n")) {
      rig.link.write(Bytes{character});
      rig.link.wait(std::chrono::milliseconds(990));
    }
    CHECK(rig.link.read() == bytes_of(":010304000059D8C7\r\n"));
    CHECK(rig.reasons.empty());
  }
}

TEST_CASE("the wrong framing is the reason, for any unit, and changes nothing") {
  Rig rtu({"ohr-d23"});
  for (const char* request : {":010301000002F9\r\n", ":070301000002F3\r\n", ":00060903002AC4\r\n"}) {
    CHECK(say(rtu, request).empty());
    CHECK_CONTAINS(rtu.reasons.back(), "wrong_protocol: wrong framing: this is a Modbus ASCII frame");
  }
  CHECK(rtu.value("pt_ratio") == "1");
  Rig ascii(ascii_bench({"ohr-d23"}));
  CHECK(ascii.exchange("01 03 01 00 00 02 C5 F7").empty());
  CHECK_CONTAINS(ascii.reasons.back(), "this is an RTU frame, and ohr-d23@1 is set to Modbus ASCII");
}

TEST_CASE("a gateway reaches an ASCII meter") {
  Rig rig(ascii_bench({"ohr-d23"}), LinkKind::tcp);
  CHECK(rig.at_once("00 01 00 00 00 06 01 03 01 00 00 02") == "00 01 00 00 00 07 01 03 04 00 00 59 D8");
}

TEST_CASE("a profile's framing brings its default line, and RTU always has 8 data bits") {
  const std::string registers = R"("registers": [{"name": "a", "address": 0}])";
  const ProfilePtr ascii = profile_with(R"("framing": "ascii", )" + registers);
  CHECK(to_text(Meter(ascii, UnitId{1}, "m").line()) == "9600-7E1");
  CHECK(to_text(Meter(ascii, UnitId{1}, "m", {}, &framings::rtu).line()) == "9600-8E1");
  CHECK_CONTAINS(error_of([&] { profile_with(R"("line": "9600-7E1", )" + registers); }), "needs 8 data bits");
  CHECK_CONTAINS(error_of([&] { profile_with(R"("framing": "tcp", )" + registers); }), "expected rtu or ascii");
}

TEST_CASE("a cut datagram is given up at once, and takes nothing from the next") {
  Rig rig({"ohr-d23"}, LinkKind::udp);
  CHECK(rig.at_once("00 01 00 00 00 06 01 03 01").empty());
  CHECK(rig.reasons == std::vector<std::string>{"cut_frame: the frame stopped after 9 of 12 bytes"});
  CHECK(rig.at_once("00 02 00 00 00 06 01 03 01 00 00 02") == "00 02 00 00 00 07 01 03 04 00 00 59 D8");
}

TEST_CASE("DL/T 645's broadcast time is taken in silence, if it is a time") {
  Rig rig({"ddsu666"});
  rig.set("protocol=1");
  CHECK(rig.exchange("68 99 99 99 99 99 99 68 08 06 56 68 38 53 45 59 5B 16").empty());
  CHECK(rig.reasons.back().starts_with("broadcast: a broadcast is accepted"));
  CHECK(rig.exchange("68 99 99 99 99 99 99 68 08 06 56 68 38 65 45 59 6D 16").empty());  // The 32nd of December.
  CHECK(rig.reasons.back().starts_with("out_of_range"));
}

TEST_CASE("a DL/T 645 read of the broadcast address is served by no meter") {
  Rig rig({"ddsu666"});
  rig.set("protocol=1");
  CHECK(rig.exchange("68 99 99 99 99 99 99 68 11 04 33 34 34 35 4B 16").empty());
  CHECK(rig.reasons.back().starts_with("broadcast_read: 999999999999 is the broadcast address"));
}

}  // namespace
}  // namespace metersim::test
