#include "sim/link/device_name.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {

bool is_windows_port(std::string_view name) {
  // Also \\.\COM10, and what a shell leaves of that.
  name = name.substr(name.find_last_of("/\\.") + 1);
  if (name.ends_with(':')) name.remove_suffix(1);
  return lower(name).starts_with("com") && parse_integer(name.substr(3)).has_value();
}

std::string explain_windows_port(std::string_view name) {
  return fmt::format(
      "{} is a Windows name. On Linux a USB adapter is /dev/ttyUSB0 or /dev/ttyACM0, and `ls /dev/serial/by-id` lists "
      "them. Under WSL 2, attach the adapter with usbipd first",
      name);
}

}  // namespace metersim
