// Another device's reply, or a gateway that does not copy the unit id.

#include "sim/fault/other_data.hpp"
#include "sim/wire/dlt645.hpp"

namespace metersim::faults {
namespace {

Action make_wrong_unit(Parameters& parameters) {
  const auto to = parameters.integer({"to", "unit id; default: the next"}, 0, 255);
  return with_other_data(parameters, [to](PendingReply& reply, Random& /*random*/) {
    return reply.edit([&](Header& header, Bytes& /*pdu*/) {
      if (header.is_modbus()) {
        header.unit = UnitId{low_byte(to.value_or(byte_of(header.unit) % 247 + 1))};
      } else {
        header.meter = dlt645::address_of(to.value_or(dlt645::parse_bcd(header.meter).value_or(0) + 1));
      }
    });
  });
}

}  // namespace

const FaultKind wrong_unit{"wrong_unit", "a valid reply from another unit id", "to=UNIT,other_data", make_wrong_unit};

}  // namespace metersim::faults
