#include "preload/port.hpp"

#include <sys/stat.h>

#include <cerrno>
#include <cstdlib>
#include <span>

#include "preload/mark.hpp"

namespace metersim::preload {
namespace {

constexpr std::size_t most_ports = 256;
constinit Port ports[most_ports];
constinit std::size_t port_count = 0;

/// At load time, since a master may clear its environment later.
[[gnu::constructor]] void read_ports() {
  char* rest = std::getenv(uart_mark::devices_variable);
  for (; rest != nullptr && *rest != '\0' && port_count < most_ports; rest += *rest == ',' ? 1 : 0) {
    Port& port = ports[port_count];
    port.filesystem = std::strtoull(rest, &rest, 10);
    if (*rest != ':') return;
    port.device = std::strtoull(rest + 1, &rest, 10);
    port.serial.type = PORT_16550A;
    port.serial.xmit_fifo_size = 16;
    port.serial.baud_base = 115200;
    ++port_count;
  }
}

}  // namespace

Port* port_of(int fd) {
  const int saved = errno;
  struct stat status {};
  const bool is_device = ::fstat(fd, &status) == 0 && S_ISCHR(status.st_mode);
  errno = saved;
  if (!is_device) return nullptr;
  for (Port& port : std::span(ports, port_count)) {
    if (port.filesystem == status.st_dev && port.device == status.st_rdev) return &port;
  }
  return nullptr;
}

}  // namespace metersim::preload
