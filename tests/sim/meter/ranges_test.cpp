#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

Meter meter_with(const std::string& members) { return {profile_with(members), UnitId{1}, "m"}; }

TEST_CASE("a value with exact_read goes only to a read of its own range") {
  Meter meter = meter_with(R"("rules": {"half_write": "allow"}, "holes": [{"from": 6, "to": 7, "value": "0x7FFF"}],
    "registers": [
    {"name": "voltage", "address": 0, "type": "u32", "access": "rw", "value": "0x11112222"},
    {"name": "model", "address": 1, "exact_read": true, "value": 71},
    {"name": "a", "address": 2, "access": "rw", "value": 1},
    {"name": "alone", "address": 3, "type": "u32", "access": "rw", "exact_read": true, "value": 2},
    {"name": "b", "address": 5, "value": 3},
    {"name": "in_hole", "address": 6, "exact_read": true, "value": 4}])");
  CHECK(ask(meter, "03 0001 0001") == "03 02 00 47");
  CHECK(ask(meter, "03 0000 0002") == "03 04 11 11 22 22");
  CHECK(ask(meter, "03 0001 0002") == "03 04 22 22 00 01");
  CHECK(ask(meter, "03 0003 0002") == "03 04 00 00 00 02");
  for (const char* range : {"0002 0004", "0003 0001", "0004 0001", "0003 0003"})
    CHECK_MESSAGE(ask(meter, std::string("03 ") + range) == "83 02", range);
  CHECK(ask(meter, "03 0006 0001") == "03 02 00 04");
  CHECK(ask(meter, "03 0005 0003") == "03 06 00 03 7F FF 7F FF");
  // A write is no read: it reaches what lies under, and may span.
  CHECK(ask(meter, "06 0001 3333") == "06 00 01 33 33");
  CHECK(ask(meter, "03 0000 0002") == "03 04 11 11 33 33");
  CHECK(ask(meter, "10 0002 0003 06 0009 0000 0008") == "10 00 02 00 03");
  CHECK(ask(meter, "03 0003 0002") == "03 04 00 00 00 08");
}

TEST_CASE("a hole reads as its word, and a later hole overrides an earlier") {
  Meter meter = meter_with(R"("registers": [{"name": "a", "address": 1}, {"name": "c", "table": "coil", "address": 1}],
    "holes": [{"from": 0, "to": 3, "value": "0xFFFF"}, {"from": 3, "to": 3},
              {"from": 0, "to": 9, "table": "coil", "value": 1}])");
  CHECK(ask(meter, "03 0000 0004") == "03 08 FF FF 00 00 FF FF 00 00");
  CHECK(ask(meter, "01 0000 000A") == "01 02 FD 03");
}

TEST_CASE("alignment binds every request for registers but one for a whole value") {
  Meter meter = meter_with(R"("alignment": 2, "rules": {"misaligned_write": 4}, "holes": [{"from": 0, "to": 31}],
    "registers": [{"name": "a", "address": 0, "type": "u32", "access": "rw", "value": 1},
      {"name": "b", "address": 2, "value": 2}, {"name": "c", "address": 3, "access": "rw", "value": 3},
      {"name": "d", "address": 4, "value": 4}, {"name": "relay", "table": "coil", "address": 1}])");
  CHECK(ask(meter, "03 0000 0006") == "03 0C 00 00 00 01 00 02 00 03 00 04 00 00");
  CHECK(ask(meter, "03 0003 0001") == "03 02 00 03");
  for (const char* range : {"0000 0001", "0001 0002", "0000 0003", "0003 0002", "0011 0002", "0010 0001"})
    CHECK_MESSAGE(ask(meter, std::string("03 ") + range) == "83 02", range);
  CHECK(ask(meter, "06 0003 0009") == "06 00 03 00 09");
  CHECK(ask(meter, "06 0000 0009") == "86 04");
  CHECK(ask(meter, "01 0001 0001") == "01 01 00");
}

TEST_CASE("the constant takes the place of a refused half read of one register, and of no other refusal") {
  Meter meter = meter_with(R"("single_register_reply": 7, "rules": {"half_read": 2},
    "registers": [{"name": "a", "address": 0, "type": "u32"}, {"name": "b", "address": 2, "value": 2}])");
  CHECK(ask(meter, "03 0001 0001") == "03 02 00 07");
  CHECK(ask(meter, "03 0002 0001") == "03 02 00 02");
  CHECK(ask(meter, "03 0001 0002") == "83 02");
  CHECK(ask(meter, "03 0003 0001") == "83 02");
}

TEST_CASE("each of these refusals says what would work") {
  Rig rig({quirks});
  CHECK(rig.exchange("01 04 00 01 00 02 20 0B") == "01 84 02 C2 C1");
  CHECK_CONTAINS(rig.reasons.back(), "misaligned_read: the start 0x0001 is not a multiple of 2; off by one? 0x0000");
  CHECK(rig.exchange("01 04 00 00 00 01 31 CA") == "01 04 02 AB CD 07 95");
  CHECK_CONTAINS(rig.reasons.back(),
                 "constant 0xABCD, which is not a measured value; read voltage (u32 at 0x0000-0x0001) with");
  CHECK(rig.exchange("01 03 00 00 00 04 44 09") == "01 83 02 C0 F1");
  CHECK_CONTAINS(rig.reasons.back(),
                 "its own start and quantity; read selector (u16 at 0x0002) with start 0x0002 and quantity 1");
  CHECK(rig.exchange("01 10 00 00 00 02 04 00 05 00 02 62 6F") == "01 90 02 CD C1");
  CHECK(rig.reasons.back() == "write_values: the write contains 2 values; quirks takes at most 1 in one request");
}

}  // namespace
}  // namespace metersim::test
