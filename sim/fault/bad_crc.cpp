// Right data under a wrong check value.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_bad_crc(Parameters& /*parameters*/) {
  return [](Shot& shot, Random& /*random*/) {
    if (!shot.has_reply()) return false;
    Bytes& frame = shot.frame();
    frame[frame.size() - (shot.protocol == Protocol::dlt645 ? 2 : 1)] ^= 0xFF;
    return true;
  };
}

}  // namespace

const FaultKind bad_crc{"bad_crc", "a wrong CRC or checksum", "", make_bad_crc, Reach::serial_frames};

}  // namespace metersim::faults
