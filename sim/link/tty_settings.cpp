#include "sim/link/tty_settings.hpp"

#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "sim/base/error.hpp"

namespace metersim {
namespace {

struct StandardRate {
  std::uint32_t baud;
  tcflag_t flag;
};

constexpr auto standard_rates = std::to_array<StandardRate>({
    {0, B0},           {50, B50},         {75, B75},         {110, B110},       {134, B134},       {150, B150},
    {200, B200},       {300, B300},       {600, B600},       {1200, B1200},     {1800, B1800},     {2400, B2400},
    {4800, B4800},     {9600, B9600},     {19200, B19200},   {38400, B38400},   {57600, B57600},   {115200, B115200},
    {230400, B230400}, {460800, B460800}, {500000, B500000}, {576000, B576000}, {921600, B921600}, {1000000, B1000000},
});

bool is_unknown_call(int error) { return error == ENOSYS || error == ENOTTY; }

// In both functions below, the older structure is the start of termios2.

std::optional<termios2> read_with_older_call(int fd) {
  termios2 settings{};
  if (::ioctl(fd, TCGETS, &settings) != 0) return std::nullopt;
  const auto* const rate = std::ranges::find(standard_rates, settings.c_cflag & CBAUD, &StandardRate::flag);
  if (rate == standard_rates.end()) {
    errno = ENOTSUP;
    return std::nullopt;
  }
  settings.c_ispeed = settings.c_ospeed = rate->baud;
  return settings;
}

bool write_with_older_call(int fd, const termios2& settings) {
  if ((settings.c_cflag & CBAUD) == BOTHER) {
    errno = ENOTSUP;
    return false;
  }
  return ::ioctl(fd, TCSETSW, &settings) == 0;
}

}  // namespace

std::optional<termios2> read_tty_settings(int fd) {
  termios2 settings{};
  if (::ioctl(fd, TCGETS2, &settings) == 0) return settings;
  if (is_unknown_call(errno)) return read_with_older_call(fd);
  return std::nullopt;
}

termios2 tty_settings_of(int fd, const std::string& path) {
  if (const auto settings = read_tty_settings(fd)) return *settings;
  if (errno == ENOTTY) throw InputError(path + ": not a serial device");
  throw_system_error(path + ": cannot read the line settings");
}

bool write_tty_settings(int fd, const termios2& settings) {
  if (::ioctl(fd, TCSETSW2, &settings) == 0) return true;
  return is_unknown_call(errno) && write_with_older_call(fd, settings);
}

tcflag_t speed_flag(std::uint32_t baud) {
  const auto* const rate = std::ranges::find(standard_rates, baud, &StandardRate::baud);
  return rate != standard_rates.end() ? rate->flag : BOTHER;
}

}  // namespace metersim
