#include "cli/adapter_flags.hpp"

#include "sim/base/error.hpp"

namespace metersim::cli {

void AdapterFlags::add_to(const Command& command) {
  command.flag("--local-echo", adapter.local_echo,
               "Drop the echo of a serial adapter that receives every byte it sends");
  command.flag("--rs485", adapter.rs485,
               "Turn on the kernel's RS-485 mode, in which RTS switches between send and receive");
}

void AdapterFlags::apply(const std::vector<LinkSpec*>& links) const {
  bool has_serial_device = false;
  for (LinkSpec* link : links) {
    if (link->kind != LinkKind::serial) continue;
    has_serial_device = true;
    link->adapter.local_echo |= adapter.local_echo;
    link->adapter.rs485 |= adapter.rs485;
  }
  if (has_serial_device) return;
  if (adapter.local_echo) throw InputError("--local-echo is for a serial device, and none is given");
  if (adapter.rs485) throw InputError("--rs485 is for a serial device, and none is given");
}

}  // namespace metersim::cli
