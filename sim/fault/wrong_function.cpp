// Firmware that answers 03 with 04, or the reverse.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_wrong_function(Parameters& parameters) {
  const auto to = parameters.integer("to", 1, 255);
  return [to](Shot& shot, Random& /*random*/) {
    return shot.edit_modbus([&](UnitId& /*unit*/, Bytes& pdu) {
      const int code = pdu[0] & ~exception_flag;
      const int twin = code % 2 == 1 && code < 0x7F ? code + 1 : code - 1;  // 01 and 02, 03 and 04... share a layout.
      pdu[0] = low_byte(to.value_or(twin | (pdu[0] & exception_flag)));
    }) || shot.edit_dlt645([&](dlt645::Frame& frame) { frame.control = low_byte(to.value_or(frame.control + 1)); });
  };
}

}  // namespace

const FaultKind wrong_function{"wrong_function", "a sound reply with another function code", "to=CODE",
                               make_wrong_function};

}  // namespace metersim::faults
