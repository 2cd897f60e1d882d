#pragma once

#include "harness/trace/event.hpp"

namespace metersim {

inline constexpr int trace_format = 1;

/// Appends a line of metersim's own trace format, with its line end:
/// `{"format": 1, "time_s": 0.012, "stream": "1", "from": "master", "bytes": "01 03"}`. `from` is `master` or `device`,
/// and `"hangup": "close"` or `"reset"` ends the stream.
void append_trace_line(std::string& out, const TraceEvent& event);

}  // namespace metersim
