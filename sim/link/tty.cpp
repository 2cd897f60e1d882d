#include "sim/link/tty.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>

#include <cerrno>

#include "preload/mark.hpp"
#include "sim/base/error.hpp"
#include "sim/link/tty_settings.hpp"

namespace metersim {
namespace {

Parity parity_of(const termios2& settings) {
  const cc_t mark = settings.c_cc[uart_mark::slot];
  const bool odd = (settings.c_cflag & PARODD) != 0;
  if (!uart_mark::is_present(mark)) return odd ? Parity::odd : Parity::unknown;
  if ((mark & uart_mark::parity_bit) == 0) return Parity::none;
  if ((settings.c_cflag & CMSPAR) != 0) return Parity::unknown;  // Mark or space.
  return odd ? Parity::odd : Parity::even;
}

std::optional<std::uint8_t> data_bits_of(const termios2& settings) {
  const cc_t mark = settings.c_cc[uart_mark::slot];
  if (!uart_mark::is_present(mark)) return std::nullopt;
  return static_cast<std::uint8_t>(5 + (mark & uart_mark::size_bits));
}

void rearm_parity(int master, const termios2& settings) {
  if ((settings.c_cflag & CLOCAL) == 0 || uart_mark::is_present(settings.c_cc[uart_mark::slot])) return;
  const int off = 0;
  ::ioctl(master, TIOCSSOFTCAR, &off);  // One atomic change, so it cannot undo what a master sets meanwhile.
}

}  // namespace

void configure_tty(int fd, const LineSettings& line, const std::string& path) {
  termios2 settings = tty_settings_of(fd, path);
  settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
  settings.c_cflag = (line.data_bits == 7 ? CS7 : CS8) | CREAD | CLOCAL | speed_flag(line.baud);
  if (line.stop_bits == 2) settings.c_cflag |= CSTOPB;
  if (line.parity == Parity::even) settings.c_cflag |= PARENB;
  if (line.parity == Parity::odd) settings.c_cflag |= PARENB | PARODD;
  settings.c_ispeed = settings.c_ospeed = line.baud;
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  if (write_tty_settings(fd, settings)) return;
  if (errno == ENOTSUP)
    throw DeviceRefused(path + ": cannot set " + to_text(line) + "; this system has only the standard baud rates");
  throw_system_error(path + ": cannot set " + to_text(line));
}

Fd open_tty(const std::string& path) { return Fd(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)); }

void rearm_parity(int master) {
  if (const auto settings = read_tty_settings(master)) rearm_parity(master, *settings);
}

std::optional<LineSettings> inspect_pty(int master) {
  const auto settings = read_tty_settings(master);
  if (!settings) return std::nullopt;
  rearm_parity(master, *settings);
  const std::uint8_t stop_bits = (settings->c_cflag & CSTOPB) != 0 ? 2 : 1;
  return LineSettings{settings->c_ospeed, parity_of(*settings), stop_bits, data_bits_of(*settings)};
}

}  // namespace metersim
