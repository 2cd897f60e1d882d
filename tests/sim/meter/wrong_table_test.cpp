#include "sim/explain/refusal.hpp"
#include "sim/meter/modbus.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

/// "code: explanation" for a PDU, on a meter whose tables are mostly holes.
std::string reason_among_holes(std::string_view pdu) {
  Meter meter(profile_with(R"(
    "holes": [{"from": 0, "to": 99}, {"from": 0, "to": 19, "table": "input"}, {"from": 0, "to": 9, "table": "coil"}],
    "registers": [{"name": "power", "table": "input", "address": 4, "type": "u32"},
                  {"name": "ratio", "address": 8}, {"name": "key", "address": 10, "access": "w"},
                  {"name": "limit", "address": 50},
                  {"name": "relay", "table": "coil", "address": 0},
                  {"name": "door", "table": "discrete", "address": 3}])"),
              UnitId{1}, "m");
  Bytes reply;
  const Reason reason = answer_modbus(meter, meter.unit(), hex(pdu), reply);
  if (!reason) return "none";
  const std::string code = std::string(name_of(reason.cause)) + ": ";
  if (reason.cause.gives_no_reading()) return code + explain_no_reading(reason, meter.profile());
  const Bytes frame = hex("0001 0000 0006 01 " + std::string(pdu));
  return code + explain_refusal(reason, meter.profile(), *framings::mbap.open(frame));
}

TEST_CASE("a read of holes alone is explained where the other table has a value") {
  CHECK(reason_among_holes("03 0004 0002") ==
        "wrong_table: this read covers only unmapped addresses, so it returns no measured value; power (u32 at "
        "0x0004-0x0005) is in the input "
        "table, which function 0x04 reads");
  CHECK_CONTAINS(reason_among_holes("04 0008 0001"), "is in the holding table, which function 0x03 reads");
  CHECK_CONTAINS(reason_among_holes("01 0003 0001"), "is in the discrete table, which function 0x02 reads");
  CHECK(reason_among_holes("03 0004 0005") == "none");
  CHECK(reason_among_holes("03 0000 0002") == "none");
  CHECK(reason_among_holes("04 000A 0001") == "none");
}

TEST_CASE("no hint leads to a hole") {
  CHECK(reason_among_holes("04 0020 0002") == "unmapped_read: the input table has nothing at 0x0020");
  CHECK(reason_among_holes("04 0014 0001") == "unmapped_read: the input table has nothing at 0x0014");
  CHECK(reason_among_holes("04 0030 0004") == "unmapped_read: the input table has nothing at 0x0030");
  CHECK_CONTAINS(reason_among_holes("04 0032 0001"), "; function 0x03 reads this address");
}

}  // namespace
}  // namespace metersim::test
