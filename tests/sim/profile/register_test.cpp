#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

ProfilePtr with_register(const std::string& members) {
  return profile_with(R"("registers": [{"name": "x", "address": 0, )" + members + "}]");
}

TEST_CASE("a negative scale turns the sign, the range and the limits round") {
  Meter meter(profile_with(R"("registers": [
    {"name": "power", "address": 0, "type": "i16", "scale": -0.1, "access": "rw", "min": -10, "max": 50, "value": 12.3},
    {"name": "level", "address": 1, "scale": -0.5, "unit": "dBm", "value": "power"},
    {"name": "debt", "address": 2, "scale": -1, "value": -65534, "rate": -1}])"),
              UnitId{1}, "m");
  CHECK(ask(meter, "03 0000 0003") == "03 06 FF 85 00 00 FF FE");
  CHECK(ask(meter, "06 0000 0064") == "06 00 00 00 64");
  CHECK(ask(meter, "06 0000 0065") == "86 03");
  meter.advance_to(MeterTime(std::chrono::seconds(3)));
  CHECK(ask(meter, "03 0000 0003") == "03 06 00 64 00 14 00 01");
  const Register& level = *meter.profile().find("level");
  CHECK(level.show(hex("0000")) == "0 dBm");
  CHECK(level.show(hex("0003")) == "-1.5 dBm");
  CHECK_CONTAINS(error_of([&] { static_cast<void>(level.parse("1")); }), "holds -32767.5 to 0");
  CHECK_CONTAINS(error_of([] { with_register(R"("scale": -1, "rate": 1, "wrap": 9)"); }), "is for a positive count");
}

TEST_CASE("a status word is shown by the names of its bits") {
  const ProfilePtr word = with_register(R"("bits": {"7": "fan stalled", "0": "door_open"})");
  CHECK(word->values[0].show(hex("0085")) == "0x0085 (door_open, bit 2, fan stalled)");
  CHECK(word->values[0].show(hex("0000")) == "0x0000 (no bit set)");
  const ProfilePtr wide = with_register(R"("type": "i32", "order": "CDAB", "bits": {"31": "top"})");
  CHECK(wide->values[0].show(hex("0001 8000")) == "0x80000001 (bit 0, top)");
  const ProfilePtr widest = with_register(R"("type": "u64", "bits": {"63": "top"})");
  if (keeps_64_bits) CHECK(widest->values[0].show(hex("8000 0000 0000 0001")) == "0x8000000000000001 (bit 0, top)");
}

TEST_CASE("named bits need a plain integer that has them") {
  const auto problem = [](const std::string& members) { return error_of([&] { with_register(members); }); };
  CHECK_CONTAINS(problem(R"("bits": {"16": "a"})"), "registers[0](x).bits");
  CHECK_CONTAINS(problem(R"("bits": {"1": "a", "0x1": "b"})"), "duplicate bit 1");
  CHECK_CONTAINS(problem(R"("bits": {"1": " "})"), "the name is empty");
  CHECK_CONTAINS(problem(R"("type": "f32", "bits": {"1": "a"})"), "have named bits, not f32");
  CHECK_CONTAINS(problem(R"("scale": 2, "bits": {"1": "a"})"), "has no scale");
  CHECK_CONTAINS(problem(R"("enum": {"0": "a"}, "bits": {"1": "a"})"), "not both");
}

TEST_CASE("bits that cannot be told apart, set or read are refused") {
  const auto problem = [](const std::string& members) { return error_of([&] { with_register(members); }); };
  CHECK_CONTAINS(problem(R"("bits": {"1": "a", "2": "a"})"), "duplicate name \"a\", which bit 1 has too");
  CHECK_CONTAINS(problem(R"("type": "i16", "bits": {"15": "a"}, "value": "1 << 15")"), "saturates; use the type u16");
  CHECK(problem(R"("type": "i16", "bits": {"14": "a"}, "value": "1 << 14")") == "no error");
  CHECK(problem(R"("bits": {"15": "a"}, "value": "1 << 15")") == "no error");
  CHECK_CONTAINS(problem(R"("writable_when": "bit(x, 16) == 0")"), "x has the bits 0 to 15, and no bit 16");
  CHECK(problem(R"("writable_when": "bit(x, 15) == 0")") == "no error");
}

}  // namespace
}  // namespace metersim::test
