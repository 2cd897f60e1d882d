#pragma once

#include "sim/wire/framing.hpp"

namespace metersim {

/// How long bytes may take from the wire to the program. A USB adapter hands them over every 16 ms, and a busy
/// computer may miss a turn or two.
inline constexpr Duration adapter_latency = std::chrono::milliseconds(50);

/// The silence at a serial device that shows that there was silence on its wire too.
inline Duration device_pause(const LineSettings& line) { return line.frame_gap() + adapter_latency; }

/// How long a slave leaves the line to the master, whose driver may still hold it after the request.
inline Duration turnaround(const Framing& framing, const LineSettings& line) {
  return std::max(line.frame_gap(), framing.least_reply_delay);
}

}  // namespace metersim
