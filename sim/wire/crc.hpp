#pragma once

#include "sim/base/bytes.hpp"

namespace metersim {

/// The Modbus CRC (SL 6.2.2).
std::uint16_t crc16(ByteView bytes);

/// Appends the CRC of `out` from `start` on, low byte first.
void append_crc(Bytes& out, std::size_t start = 0);

/// Whether `frame` has a unit id, a function code and the right CRC.
inline bool crc_ok(ByteView frame) { return frame.size() >= 4 && crc16(frame) == 0; }

}  // namespace metersim
