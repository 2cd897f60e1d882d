// The C library's own calls to ioctl cannot be wrapped, so these two need wrappers of their own.

#include <termios.h>

#include "preload/next.hpp"
#include "preload/port.hpp"
#include "preload/settings.hpp"

using namespace metersim::preload;

extern "C" [[gnu::visibility("default")]] int tcgetattr(int fd, termios* settings) noexcept {
  static constinit Next<int(int, termios*)> next("tcgetattr");
  const int result = next(fd, settings);
  if (result == 0 && port_of(fd) != nullptr) from_pty(*settings);
  return result;
}

extern "C" [[gnu::visibility("default")]] int tcsetattr(int fd, int when, const termios* settings) noexcept {
  static constinit Next<int(int, int, const termios*)> next("tcsetattr");
  if (port_of(fd) == nullptr) return next(fd, when, settings);
  const termios held = to_pty(*settings);
  return next(fd, when, &held);
}
