#include "preload/port.hpp"

#include <sys/stat.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <span>

#include "preload/mark.hpp"

namespace metersim::preload {
namespace {

constexpr std::size_t most_ports = 256;
constinit Port ports[most_ports];
constinit std::size_t port_count = 0;

void read_paths() {
  const char* paths = std::getenv(uart_mark::paths_variable);
  char* rest = paths == nullptr ? nullptr : ::strdup(paths);  // Kept for the life of the process.
  for (Port& port : std::span(ports, port_count)) port.path = ::strsep(&rest, "\n");
}

bool is_device_of(const Port& port, const struct stat& device) {
  if (port.filesystem != device.st_dev) return false;
  if (port.device == device.st_rdev) return true;
  struct stat present {};
  return port.path != nullptr && ::stat(port.path, &present) == 0 && present.st_rdev == device.st_rdev;
}

Port* find_port(int fd) {
  struct stat status {};
  if (::fstat(fd, &status) != 0 || !S_ISCHR(status.st_mode)) return nullptr;
  for (Port& port : std::span(ports, port_count)) {
    if (is_device_of(port, status)) return &port;
  }
  return nullptr;
}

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
  read_paths();
}

}  // namespace

Port* port_of(int fd) {
  const int saved = errno;
  Port* port = find_port(fd);
  errno = saved;
  return port;
}

}  // namespace metersim::preload
