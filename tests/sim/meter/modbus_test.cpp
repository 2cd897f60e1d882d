#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

/// A meter with the addresses and contents of the examples in the Modbus Application Protocol V1.1b3, section 6.
Meter specification_meter() {
  std::string registers = R"({"name": "input9", "table": "input", "address": 8, "value": 10})";
  const auto add = [&](const std::string& table, int address, int value) {
    const std::string access = table == "discrete" ? "r" : "rw";
    registers += R"(, {"name": ")" + table + std::to_string(address) + R"(", "table": ")" + table +
                 R"(", "address": )" + std::to_string(address) + R"(, "access": ")" + access + R"(", "value": )" +
                 std::to_string(value) + "}";
  };
  for (int i = 0; i < 19; ++i) add("coil", 0x13 + i, 0x056BCD >> i & 1);
  for (int i = 0; i < 22; ++i) add("discrete", 0xC4 + i, 0x35DBAC >> i & 1);
  add("coil", 0xAC, 0);
  const std::map<int, int> words{{1, 0},    {2, 0},  {3, 0xFE}, {4, 0x0ACD}, {5, 1},        {6, 3},    {7, 0x0D},
                                 {8, 0xFF}, {14, 0}, {15, 0},   {16, 0},     {0x6B, 0x22B}, {0x6C, 0}, {0x6D, 0x64}};
  for (const auto& [address, value] : words) add("holding", address, value);
  return {profile_with(R"("functions": {"1": "read_coils", "2": "read_discrete", "3": "read_holding", "4": "read_input",
    "5": "write_coil", "6": "write_register", "8": "diagnostics", "0x0F": "write_coils", "0x10": "write_registers",
    "0x11": "report_server_id", "0x16": "mask_write", "0x17": "read_write_registers", "0x2B": "device_identification"},
    "identity": {"server_id": "2A FF", "objects": {"0": "ACME", "1": "M1", "2": "V2"}}, "registers": [)" +
                       registers + "]"),
          UnitId{1}, "m"};
}

TEST_CASE("the specification's examples") {
  Meter meter = specification_meter();
  CHECK(ask(meter, "01 00 13 00 13") == "01 03 CD 6B 05");
  CHECK(ask(meter, "02 00 C4 00 16") == "02 03 AC DB 35");
  CHECK(ask(meter, "03 00 6B 00 03") == "03 06 02 2B 00 00 00 64");
  CHECK(ask(meter, "04 00 08 00 01") == "04 02 00 0A");
  CHECK(ask(meter, "05 00 AC FF 00") == "05 00 AC FF 00");
  CHECK(ask(meter, "01 00 AC 00 01") == "01 01 01");
  CHECK(ask(meter, "06 00 01 00 03") == "06 00 01 00 03");
  CHECK(ask(meter, "08 00 00 A5 37") == "08 00 00 A5 37");
  CHECK(ask(meter, "0F 00 13 00 0A 02 CD 01") == "0F 00 13 00 0A");
  CHECK(ask(meter, "01 00 13 00 0A") == "01 02 CD 01");
  CHECK(ask(meter, "10 00 01 00 02 04 00 0A 01 02") == "10 00 01 00 02");
  CHECK(ask(meter, "17 00 03 00 06 00 0E 00 03 06 00 FF 00 FF 00 FF") == "17 0C 00 FE 0A CD 00 01 00 03 00 0D 00 FF");
  CHECK(ask(meter, "06 00 04 00 12") == "06 00 04 00 12");
  CHECK(ask(meter, "16 00 04 00 F2 00 25") == "16 00 04 00 F2 00 25");
  CHECK(ask(meter, "03 00 04 00 01") == "03 02 00 17");
}

TEST_CASE("identification") {
  Meter meter = specification_meter();
  CHECK(ask(meter, "11") == "11 02 2A FF");
  CHECK(ask(meter, "2B 0E 01 00") == "2B 0E 01 81 00 00 03 00 04 41 43 4D 45 01 02 4D 31 02 02 56 32");
  CHECK(ask(meter, "2B 0E 04 01") == "2B 0E 04 81 00 00 01 01 02 4D 31");
  CHECK(ask(meter, "2B 0E 04 09") == "AB 02");
  CHECK(ask(meter, "2B 0E 05 00") == "AB 03");
  CHECK(ask(meter, "2B 0D 01 00") == "AB 01");
}

TEST_CASE("checks run in the specification's order") {
  Meter meter = specification_meter();
  CHECK(ask(meter, "41 FF FF 00 00") == "C1 01");
  CHECK(ask(meter, "08 00 01 00 00") == "88 01");
  CHECK(ask(meter, "03 FF FF 00 7E") == "83 03");
  CHECK(ask(meter, "03 FF FF 00 02") == "83 02");
  CHECK(ask(meter, "05 FF FF 12 34") == "85 03");
  CHECK(ask(meter, "10 00 01 00 02 02 00 0A") == "90 03");
  CHECK(ask(meter, "03 00 01") == "83 03");
}

TEST_CASE("a read-write whose read is refused writes nothing") {
  Meter meter = specification_meter();
  CHECK(ask(meter, "17 01 00 00 01 00 0E 00 01 02 12 34") == "97 02");
  CHECK(ask(meter, "03 00 0E 00 01") == "03 02 00 00");
}

TEST_CASE("rules choose zeros, silence and half access") {
  Meter meter(profile_with(R"("rules": {"unmapped_read": "zeros", "read_only_write": "silence", "half_write": "allow"},
    "registers": [{"name": "a", "address": 1, "type": "u32", "access": "rw", "value": "0x11112222"},
                  {"name": "b", "address": 3, "value": "a / 65536"}])"),
              UnitId{1}, "m");
  CHECK(ask(meter, "06 00 01 00 07") == "06 00 01 00 07");
  CHECK(ask(meter, "03 00 00 00 05") == "03 0A 00 00 00 07 22 22 00 07 00 00");
  CHECK(ask(meter, "06 00 03 00 07").empty());
  CHECK(ask(meter, "03 FF FF 00 02") == "83 02");
}

}  // namespace
}  // namespace metersim::test
