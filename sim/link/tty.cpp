#include "sim/link/tty.hpp"

// The kernel's termios2 holds any baud rate as a number. It cannot share a file with <termios.h>.
#include <asm/termbits.h>
#include <fcntl.h>
#include <sys/ioctl.h>

#include <array>
#include <cerrno>

#include "preload/mark.hpp"
#include "sim/base/error.hpp"

namespace metersim {
namespace {

/// Standard rates get their own codes, which is what masters that use <termios.h> can read back.
tcflag_t speed_flag(std::uint32_t baud) {
  constexpr std::array<std::pair<std::uint32_t, tcflag_t>, 11> standard{{{300, B300},
                                                                         {600, B600},
                                                                         {1200, B1200},
                                                                         {2400, B2400},
                                                                         {4800, B4800},
                                                                         {9600, B9600},
                                                                         {19200, B19200},
                                                                         {38400, B38400},
                                                                         {57600, B57600},
                                                                         {115200, B115200},
                                                                         {230400, B230400}}};
  for (const auto& [rate, flag] : standard) {
    if (rate == baud) return flag;
  }
  return BOTHER;
}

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

void throw_unreadable_settings(const std::string& path) {
  if (errno == ENOTTY) throw InputError(path + ": not a serial device");
  throw_system_error(path + ": cannot read the line settings");
}

void configure_tty(int fd, const LineSettings& line, const std::string& path) {
  termios2 settings{};
  if (::ioctl(fd, TCGETS2, &settings) != 0) throw_unreadable_settings(path);
  settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
  settings.c_cflag = (line.data_bits == 7 ? CS7 : CS8) | CREAD | CLOCAL | speed_flag(line.baud);
  if (line.stop_bits == 2) settings.c_cflag |= CSTOPB;
  if (line.parity == Parity::even) settings.c_cflag |= PARENB;
  if (line.parity == Parity::odd) settings.c_cflag |= PARENB | PARODD;
  settings.c_ispeed = settings.c_ospeed = line.baud;
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  if (::ioctl(fd, TCSETSW2, &settings) != 0) throw_system_error(path + ": cannot set " + to_text(line));
}

Fd open_tty(const std::string& path) { return Fd(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)); }

void rearm_parity(int master) {
  termios2 settings{};
  if (::ioctl(master, TCGETS2, &settings) == 0) rearm_parity(master, settings);
}

std::optional<LineSettings> inspect_pty(int master) {
  termios2 settings{};
  if (::ioctl(master, TCGETS2, &settings) != 0) return std::nullopt;
  rearm_parity(master, settings);
  return LineSettings{settings.c_ospeed, parity_of(settings),
                      static_cast<std::uint8_t>((settings.c_cflag & CSTOPB) != 0 ? 2 : 1), data_bits_of(settings)};
}

}  // namespace metersim
