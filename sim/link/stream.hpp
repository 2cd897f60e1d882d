#pragma once

#include "sim/base/files.hpp"
#include "sim/link/loop.hpp"
#include "sim/session/session.hpp"

namespace metersim {

/// Moves bytes between a socket or terminal and a session, and keeps the session's timer. Each batch of input costs one
/// read and one write. It may be destroyed at any time, from its own callbacks too.
class Stream {
 public:
  struct Hooks {
    /// Runs before the session is given input.
    std::function<void()> before_input;
    /// The master's line settings, if they can be seen.
    std::function<std::optional<LineSettings>()> line;
    /// A serial device's own settings.
    std::function<LineSettings()> device_line;
    /// Changes the device's settings. Runs once the output has been written.
    std::function<void(const LineSettings&)> follow_line;
    /// Whether anyone is there to read. If not, output is dropped.
    std::function<bool()> listening;
    /// The connection is over, and the session is gone.
    std::function<void()> closed;
  };

  Stream(Loop& loop, Fd fd, LinkKind link, Responder& responder, Hooks hooks = {});
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  /// Ends the session, drops what it had yet to send, and starts another on the same descriptor.
  void restart();

 private:
  class Driver;
  std::shared_ptr<Driver> driver_;
};

}  // namespace metersim
