// Right data under a wrong check value.

#include "sim/fault/other_data.hpp"

namespace metersim::faults {
namespace {

Action make_bad_crc(Parameters& parameters) {
  return with_other_data(parameters, [](PendingReply& reply, Random& /*random*/) {
    if (!reply.has_frame()) return false;
    reply.framing().damage_check_value(reply.frame());
    return true;
  });
}

}  // namespace

const FaultKind bad_crc{"bad_crc", "a wrong CRC or checksum", "other_data", make_bad_crc, Reach::serial_frames};

}  // namespace metersim::faults
