// A gateway that counts the MBAP length from the wrong place.

#include "sim/fault/fault.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim::faults {
namespace {

Action make_bad_length(Parameters& parameters) {
  const std::int64_t by = parameters.integer({"by", "added to the length"}, -UINT16_MAX, UINT16_MAX, -1);
  if (by == 0) throw InputError("by=0 would change nothing");
  return [by](PendingReply& reply, Random& /*random*/) {
    if (!reply.has_frame()) return false;
    mbap::shift_length(reply.frame(), by);
    return true;
  };
}

}  // namespace

const FaultKind bad_length{"bad_length", "an MBAP length field that does not match the frame", "by=-1", make_bad_length,
                           Reach::modbus_tcp};

}  // namespace metersim::faults
