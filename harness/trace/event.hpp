#pragma once

#include <string_view>

#include "sim/wire/chunk.hpp"
#include "sim/wire/types.hpp"

namespace metersim {

/// Who sent some bytes, as far as their source tells.
enum class Side : std::uint8_t {
  master,
  device,
  near,      ///< The tool that logged, or a connection's client. Taken for the master unless the frames say otherwise.
  far,       ///< Its other end.
  unmarked,  ///< Only the frames can tell.
};

/// A trace is a sequence of these: bytes that were seen together. The views last only for the call that passes it on.
struct TraceEvent {
  Side side = Side::unmarked;
  ByteView bytes;
  std::optional<Duration> time;  ///< From any origin, so long as it is one for the whole trace.
  std::string_view stream;       ///< Names a connection or line. Streams are paired apart.
  std::uint64_t place = 0;       ///< The number of its line or packet.
  std::optional<Hangup> hangup;  ///< That side ended the stream, after any bytes.
  bool time_is_coarse = false;   ///< Good enough to show, but not to take a delay from.
};

class EventSink {
 public:
  virtual ~EventSink() = default;
  virtual void add(const TraceEvent& event) = 0;
  /// The trace has ended.
  virtual void finish() = 0;
};

}  // namespace metersim
