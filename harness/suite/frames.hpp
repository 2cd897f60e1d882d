#pragma once

#include "sim/profile/profile.hpp"

namespace metersim {

/// Whether bytes for a serial line are Modbus RTU or DL/T 645. They need not be sound.
Protocol serial_protocol_of(ByteView frame);

/// False only for a request that is known to change nothing. Function codes are judged by `profile`, or by the
/// specification when that is null; unknown codes and malformed requests may write.
bool may_write(Protocol protocol, ByteView request, const Profile* profile);

/// Whether a Modbus TCP reply is a gateway's word that the unit did not answer: exception 0BH.
bool reports_silence(ByteView request, ByteView reply);

/// Swaps the unit ids `a` and `b` in an RTU frame. Its CRC stays as right, or as wrong, as it was.
void swap_units(Bytes& frame, UnitId a, UnitId b);
/// The same for an RTU or a Modbus TCP frame.
void swap_units(Protocol protocol, Bytes& frame, UnitId a, UnitId b);

}  // namespace metersim
