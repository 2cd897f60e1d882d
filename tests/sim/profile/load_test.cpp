#include "sim/base/files.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

std::string problems_of(const std::string& members) {
  return error_of([&] { profile_with(members); });
}

TEST_CASE("a bad profile reports all of its problems, each with its line") {
  const std::string message = problems_of(R"("max_read_register": 4, "registers": [
    {"name": "a", "address": 0, "type": "u32"},
    {"name": "b", "address": 1},
    {"name": "a", "address": 5, "min": 1, "max": 3, "value": 9},
    {"name": "c", "address": 6, "type": "float"},
    {"name": "d", "address": "0xFFFF", "type": "f32", "scale": 1, "scale": 2}])");
  CHECK_CONTAINS(
      message,
      R"(test.json:1: max_read_register: unknown key "max_read_register"; did you mean "max_read_registers"?)");
  CHECK_CONTAINS(message, "test.json:3: registers[1](b).address: b at 0x0001 overlaps a at 0x0000-0x0001");
  CHECK_CONTAINS(message, R"(test.json:4: registers[2](a).name: duplicate name "a", first used at test.json:2)");
  CHECK_CONTAINS(message, "test.json:4: registers[2](a).value: 9 is out of range: a takes 1 to 3");
  CHECK_CONTAINS(message, R"(test.json:5: registers[3](c).type: "float" is not known)");
  CHECK_CONTAINS(message, "test.json:6: registers[4](d).address: the value runs past address 0xFFFF");
  CHECK_CONTAINS(message, R"(test.json:6: duplicate key "scale")");
}

TEST_CASE("a wrong formula is refused with its place") {
  const auto with = [](const std::string& formula) {
    return problems_of(R"("registers": [{"name": "volts", "address": 0, "value": "b"},
                                        {"name": "b", "address": 1, "value": ")" +
                       formula + "\"}]");
  };
  CHECK_CONTAINS(with("volt * 2"), R"(test.json:2: registers[1](b).value: unknown name "volt"; did you mean "volts"?)");
  CHECK_CONTAINS(with("volts + 1"), "a cycle of formulas: volts -> b -> volts");
  CHECK_CONTAINS(with("1 +"), "is not a valid formula");
  CHECK_CONTAINS(with("1,5"), "decimals take a point");
  CHECK_CONTAINS(with("volts = 1"), "write == to compare");
}

TEST_CASE("a newer format is named as such") {
  CHECK_CONTAINS(error_of([] { parse_profile(R"({"format": 2, "name": "a", "registers": []})", "f"); }),
                 "needs a newer metersim");
}

TEST_CASE("a variant changes, adds and removes") {
  const ProfilePtr profile =
      profile_with(R"("extends": "ohr-d23", "functions": {"22": null}, "rules": {"half_read": "allow"},
    "registers": [{"name": "frequency", "value": 60}, {"name": "version", "remove": true}, {"name": "extra", "address": 0}])");
  Meter meter(profile, UnitId{1}, "m");
  CHECK(ask(meter, "03 01 32 00 02") == "03 04 00 00 EA 60");
  CHECK(ask(meter, "03 01 33 00 01") == "03 02 EA 60");
  CHECK(ask(meter, "03 00 00 00 01") == "03 02 00 00");
  CHECK(ask(meter, "03 08 00 00 01") == "83 02");
  CHECK(ask(meter, "16 09 03 00 01 02 00 01") == "96 01");
  CHECK(ask(meter, "06 09 05 00 09") == "86 03");
}

TEST_CASE("an extends cycle is refused") {
  const TemporaryFolder folder;
  write_atomically(folder.file("a.json"), R"({"format": 1, "name": "a", "extends": "b.json"})");
  write_atomically(folder.file("b.json"), R"({"format": 1, "name": "b", "extends": "./a.json"})");
  CHECK_CONTAINS(error_of([&] { load_profile(folder.file("a.json")); }), "b.json:1: extends: a cycle");
}

TEST_CASE("a mistyped built-in name gets a suggestion") {
  CHECK_CONTAINS(error_of([] { load_profile("ohr-d32"); }), "did you mean \"ohr-d23\"?");
}

TEST_CASE("quirks that make no sense are refused with their place") {
  const std::vector<std::pair<std::string, std::string>> top_level{
      {R"("commands": [{"function": 3, "name": "a"}])", "commands[0](a): function 0x03 is read_holding already"},
      {R"("commands": [{"function": 65, "name": "a"}, {"function": 65, "name": "b"}])", "the same function and data"},
      {R"("commands": [{"function": 65, "name": "a"}, {"function": 66, "name": "a"}])", "duplicate name"},
      {R"("commands": [{"function": 65, "name": "a"}, {"function": 65, "name": "b", "data": "01"}])", "of one length"},
      {R"("commands": [{"function": 65, "name": "a", "unit_ids": []}])", "unit_ids: the list is empty"},
      {R"("broadcasts": false, "commands": [{"function": 65, "name": "a", "unit_ids": [0]}])", "0 is a broadcast"},
      {R"("functions": {"0x41": "command"})", "is not known"},
      {R"("extra_unit_ids": [1])", "extra_unit_ids: 1 is already the profile's"},
      {R"("extra_unit_ids": [248, "0xF8"])", "extra_unit_ids[1]: duplicate unit id 248"},
      {R"("alignment": 2, "addressing": "parameter")", "alignment: alignment counts registers"},
      {R"("single_register_reply": 0)", "single_register_reply: it would never be sent"},
      {R"("reply_delay_ms": -1)", "reply_delay_ms: expected 0 to 60000 ms"},
      {R"("holes": [{"from": 0, "to": 1, "table": "coil", "value": 2}])", "holes[0].value"}};
  for (const auto& entry : top_level)
    CHECK_CONTAINS(problems_of(entry.first + R"(, "registers": [{"name": "x", "address": 0}])"), entry.second);
  const std::vector<std::pair<std::string, std::string>> of_register{
      {R"("address": 0, "exact_read": true, "access": "rw")", "overlaps x at 0x0000, so it must be read-only"},
      {R"("address": 1, "exact_read": true)", "y at 0x0001 overlaps exact at 0x0001"},
      {R"("address": 2, "exact_read": true, "access": "w")", "exact_read: the value is write-only"},
      {R"("address": 2, "after_reboot": true)", "after_reboot: this key applies to writes"},
      {R"("address": 2, "after_reboot": true, "access": "rw", "rate": 1)", "changes by itself"},
      {R"("address": 2, "after_reboot": true, "access": "rw", "volatile": true)", "would never take effect"}};
  const std::string others = R"({"name": "x", "address": 0}, {"name": "exact", "address": 1, "exact_read": true})";
  for (const auto& entry : of_register)
    CHECK_CONTAINS(problems_of(R"("registers": [)" + others + R"(, {"name": "y", )" + entry.first + "}]"),
                   entry.second);
}

TEST_CASE("a variant merges commands by name, and replaces the extra unit ids") {
  const ProfilePtr variant = profile_with(R"("extends": ")" + quirks + R"(", "extra_unit_ids": [250],
    "alignment": null, "single_register_reply": null,
    "commands": [{"name": "calibrate", "unit_ids": null}, {"name": "clear energy", "remove": true}])");
  CHECK(variant->extra_units == std::vector{UnitId{250}});
  Meter meter(variant, UnitId{1}, "m");
  CHECK(ask(meter, "41 37 21") == "41 37 21");
  CHECK(ask(meter, "42") == "C2 01");
  CHECK(ask(meter, "04 0001 0001") == "04 02 08 FC");
}

TEST_CASE("a command whose data cannot be read clashes with no other") {
  const std::string problems = problems_of(R"("registers": [{"name": "x", "address": 0}], "commands": [
    {"function": 65, "name": "a", "data": "0x3721"}, {"function": 65, "name": "b", "data": "37 22"}])");
  CHECK_CONTAINS(problems, "expected pairs of hex digits");
  CHECK_FALSE(contains(problems, "commands[1]"));
}

}  // namespace
}  // namespace metersim::test
