// Right data under a wrong check value.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make(Parameters& /*parameters*/) {
  return [](Shot& shot, Random& /*random*/) {
    if (!shot.has_reply()) return false;
    Bytes& frame = shot.frame();
    frame[frame.size() - (shot.protocol == Protocol::dlt645 ? 2 : 1)] ^= 0xFF;
    return true;
  };
}

}  // namespace

const FaultKind bad_crc{"bad_crc", "a wrong CRC or checksum", "", make, Reach::serial_frames};

}  // namespace metersim::faults
