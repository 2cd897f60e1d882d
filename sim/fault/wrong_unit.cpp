// Another device's reply, or a gateway that does not copy the unit id.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_wrong_unit(Parameters& parameters) {
  const auto to = parameters.integer("to", 0, 255);
  return [to](Shot& shot, Random& /*random*/) {
    return shot.edit_modbus([&](UnitId& unit, Bytes& /*pdu*/) {
      unit = UnitId{low_byte(to.value_or(byte_of(unit) % 247 + 1))};
    }) || shot.edit_dlt645([&](dlt645::Frame& frame) {
      frame.address = dlt645::address_of(to.value_or(dlt645::parse_bcd(frame.address).value_or(0) + 1));
    });
  };
}

}  // namespace

const FaultKind wrong_unit{"wrong_unit", "a sound reply from another unit", "to=UNIT", make_wrong_unit};

}  // namespace metersim::faults
