#include "tests/support/rig.hpp"

namespace metersim::test {

TEST_CASE("a read follows the addresses, whatever the order of the profile's rows") {
  Meter meter(profile_with(R"("rules": {"unmapped_read": 2, "half_read": 2, "write_only_read": 2}, "registers": [
    {"name": "a", "address": 0, "value": 1},
    {"name": "c", "address": 3, "value": 3},
    {"name": "b", "address": 1, "type": "u32", "value": 2},
    {"name": "d", "address": 10, "value": 4},
    {"name": "e", "address": 11, "type": "u32", "value": 5},
    {"name": "f", "address": 14, "value": 6},
    {"name": "g", "address": 15, "access": "w"}])"),
              UnitId{1}, "m");
  CHECK(ask(meter, "03 0000 0004") == "03 08 00 01 00 00 00 02 00 03");
  CHECK(ask(meter, "03 000A 0003") == "03 06 00 04 00 00 00 05");
  for (const char* range : {"000A 0002", "000C 0001", "000A 0004", "000D 0001", "000E 0002", "0010 0001"}) {
    CHECK_MESSAGE(ask(meter, std::string("03 ") + range) == "83 02", range);
  }
}

}  // namespace metersim::test
