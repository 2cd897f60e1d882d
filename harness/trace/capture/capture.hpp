#pragma once

#include "harness/trace/event.hpp"
#include "harness/trace/input.hpp"
#include "harness/trace/reading.hpp"

namespace metersim {

/// Whether the input starts as a pcap or pcapng file does.
bool is_capture(TraceInput& input);

/// Stands between a stream's two ends in its name: "10.0.0.1:40000 > 10.0.0.2:502". Only captures name streams so.
inline constexpr std::string_view stream_arrow = " > ";

/// Passes on the payloads of the streams that carry Modbus or DL/T 645. Throws an InputError.
Reading read_capture(TraceInput& input, EventSink& sink);

}  // namespace metersim
