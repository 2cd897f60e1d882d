#include "sim/explain/fields.hpp"
#include "sim/explain/meaning.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

TEST_CASE("a vendor's command is echoed at once and acts, also back to back") {
  Rig rig({quirks});
  CHECK(rig.at_once("01 42 80 11 F8 41 37 21 B7 78 01 04 00 02 00 02 D0 0B") ==
        "01 42 80 11 F8 41 37 21 B7 78 01 04 04 00 00 00 00 FB 84");
  Rig tcp({quirks}, LinkKind::tcp);
  CHECK(tcp.at_once("00 01 00 00 00 02 01 42 00 02 00 00 00 04 F8 41 37 21") ==
        "00 01 00 00 00 02 01 42 00 02 00 00 00 04 F8 41 37 21");
  CHECK(tcp.value("energy") == "0");
  BenchSpec spec = spec_of({quirks});
  spec.framing = &framings::ascii;
  Rig ascii(spec);
  const std::string frames = to_hex(bytes_of(":0142BD\r\n:F84137216F\r\n"));
  CHECK(ascii.at_once(frames) == frames);
}

TEST_CASE("a command with other data, or at another unit id, is refused and changes nothing") {
  Rig rig({quirks});
  CHECK(rig.exchange("01 42 12 34 AC BB") == "01 C2 03 31 61");
  CHECK(rig.reasons.back() == R"(out_of_range: "clear energy" takes no data; this request has the data 12 34)");
  CHECK(rig.exchange("F8 41 37 22 F7 79") == "F8 C1 03 E1 A0");
  CHECK(rig.exchange("F8 41 82 40") == "F8 C1 03 E1 A0");
  CHECK(rig.exchange("01 41 37 21 87 E4") == "01 C1 01 B0 50");
  CHECK(rig.reasons.back() ==
        R"(unknown_function: "calibrate" is accepted only at unit id 248; this request went to unit id 1)");
  CHECK(rig.value("energy") == "5");
}

TEST_CASE("a command can be broadcast, and is named") {
  Rig rig({quirks + "@1-2"});
  CHECK(rig.at_once("00 42 81 81 02 04 00 02 00 02 D0 38") == "02 04 04 00 00 00 00 C8 84");
  CHECK(rig.value("energy") == "0");
  const Profile* profile = &rig.bench.first_bus().meters().front().profile();
  const Bytes frame = hex("F8 41 37 21 B7 78");
  const Message message = *framings::rtu.open(frame);
  CHECK(describe_request(message, profile) == "41 calibrate");
  CHECK(describe_reply(&message, message, profile) == "ok");
  CHECK(request_fields(framings::rtu, frame, profile).at(1).value == "41 (calibrate)");
}

TEST_CASE("an extra unit id is answered as that id, and only there do two meters collide") {
  CHECK(Rig({quirks}).exchange("F8 03 00 00 00 01 90 63") == "F8 03 02 00 01 E5 90");
  Rig two({quirks + "@1-2"});
  CHECK(two.exchange("02 03 00 00 00 01 84 39") == "02 03 02 00 02 7D 85");
  CHECK_FALSE(framings::rtu.is_valid(hex(two.exchange("F8 03 00 00 00 01 90 63"))));
  CHECK_CONTAINS(two.reasons.back(), "collided; unit id 248 works only with one such meter");
}

}  // namespace
}  // namespace metersim::test
