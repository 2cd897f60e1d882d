#pragma once

#include <linux/serial.h>
#include <sys/types.h>

#include <atomic>

namespace metersim::preload {

/// One of the emulator's ptys, with what a UART's driver would remember. Each process has its own copy.
struct Port {
  dev_t filesystem = 0;
  dev_t device = 0;
  const char* path = nullptr;
  std::atomic<int> lowered_lines = 0;  ///< TIOCM_ bits. Opening a UART raises them all.
  serial_rs485 rs485{};
  serial_struct serial{};
};

/// Null for any other descriptor. Leaves errno alone.
Port* port_of(int fd);

}  // namespace metersim::preload
