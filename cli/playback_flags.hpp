#pragma once

#include "cli/trace_flags.hpp"
#include "harness/trace/playback.hpp"
#include "sim/bench/bench.hpp"

namespace metersim::cli {

/// The flags that make a bus answer as the device in a trace did.
struct PlaybackFlags {
  TraceFlags trace;
  std::string speed;
  bool in_order = false;

  void add_to(const Command& whole);
  [[nodiscard]] bool given() const { return !trace.path.empty(); }
  /// Reads the trace and puts it on the bench's bus. Returns a line that says so; nothing without --trace.
  /// `framing` may be null. Throws an InputError.
  std::string put_on(Bench& bench, const Framing* framing) const;
};

}  // namespace metersim::cli
