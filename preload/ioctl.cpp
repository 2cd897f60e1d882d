#include <asm/termios.h>

#include <cstdarg>
#include <cstring>

#include "preload/next.hpp"
#include "preload/port.hpp"
#include "preload/settings.hpp"

namespace metersim::preload {
namespace {

using NextIoctl = Next<int(int, unsigned long, ...)>;

constexpr int outputs = TIOCM_RTS | TIOCM_DTR;
constexpr int inputs = TIOCM_CTS | TIOCM_DSR | TIOCM_CAR;

struct Call {
  NextIoctl& next;
  int fd;
  unsigned long request;
  void* argument;  ///< Need not be aligned.

  [[nodiscard]] int pass_on() const { return next(fd, request, argument); }

  template <typename Value>
  [[nodiscard]] Value read() const {
    Value value;
    std::memcpy(&value, argument, sizeof value);
    return value;
  }

  template <typename Value>
  void write(const Value& value) const {
    std::memcpy(argument, &value, sizeof value);
  }
};

template <typename Termios>
int get_settings(Port& /*port*/, const Call& call) {
  if (const int result = call.pass_on(); result != 0) return result;
  auto settings = call.read<Termios>();
  from_pty(settings);
  call.write(settings);
  return 0;
}

template <typename Termios>
int set_settings(Port& /*port*/, const Call& call) {
  const Termios held = to_pty(call.read<Termios>());
  return call.next(call.fd, call.request, &held);
}

/// The calls that a pty does not have at all.
int drive(Port& port, const Call& call) {
  switch (static_cast<unsigned>(call.request)) {
    case TIOCMGET: call.write<int>(inputs | (outputs & ~port.lowered_lines)); break;
    case TIOCMSET: port.lowered_lines = ~call.read<int>(); break;
    case TIOCMBIS: port.lowered_lines &= ~call.read<int>(); break;
    case TIOCMBIC: port.lowered_lines |= call.read<int>(); break;
    case TIOCGRS485: call.write(port.rs485); break;
    case TIOCSRS485: port.rs485 = call.read<serial_rs485>(); break;
    case TIOCGSERIAL: call.write(port.serial); break;
    case TIOCSSERIAL: port.serial = call.read<serial_struct>(); break;
    default: return call.pass_on();
  }
  return 0;
}

using Handler = int (*)(Port&, const Call&);

/// The kernel, too, looks at only 32 bits of a request.
Handler handler_of(unsigned request) {
  switch (request) {
    case TCGETS: return get_settings<termios>;
    case TCSETS:
    case TCSETSW:
    case TCSETSF: return set_settings<termios>;
    case TCGETS2: return get_settings<termios2>;
    case TCSETS2:
    case TCSETSW2:
    case TCSETSF2: return set_settings<termios2>;
    case TIOCMGET:
    case TIOCMSET:
    case TIOCMBIS:
    case TIOCMBIC:
    case TIOCGRS485:
    case TIOCSRS485:
    case TIOCGSERIAL:
    case TIOCSSERIAL: return drive;
    default: return nullptr;
  }
}

int handle(const Call& call) {
  const Handler handler = handler_of(static_cast<unsigned>(call.request));
  Port* port = handler != nullptr && call.argument != nullptr ? port_of(call.fd) : nullptr;
  return port != nullptr ? handler(*port, call) : call.pass_on();
}

}  // namespace

extern "C" [[gnu::visibility("default")]] int ioctl(int fd, unsigned long request, ...) noexcept {
  static constinit NextIoctl next("ioctl");
  va_list rest;
  va_start(rest, request);
  const Call call{next, fd, request, va_arg(rest, void*)};
  va_end(rest);
  return handle(call);
}

#if defined(__GLIBC__) && __TIMESIZE == 32
// On a 32-bit system, a program that is built with a 64-bit time_t calls ioctl() by this name.
extern "C" [[gnu::visibility("default")]] int __ioctl_time64(int fd, unsigned long request, ...) noexcept {
  static constinit NextIoctl next("__ioctl_time64");
  va_list rest;
  va_start(rest, request);
  const Call call{next, fd, request, va_arg(rest, void*)};
  va_end(rest);
  return handle(call);
}
#endif

}  // namespace metersim::preload
