#include "sim/link/serial_device.hpp"

#include <fcntl.h>
#include <linux/serial.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstring>

#include "sim/base/format.hpp"
#include "sim/link/device_name.hpp"
#include "sim/link/tty.hpp"
#include "sim/link/tty_settings.hpp"

namespace metersim {
namespace {

[[noreturn]] void refuse_as_held(const std::string& path, std::string_view lock) {
  throw DeviceRefused(fmt::format("{}: in use: another program has locked it ({})", path, lock));
}

/// Says why, from errno.
[[noreturn]] void refuse_to_open(const std::string& path) {
  if (errno == EBUSY) refuse_as_held(path, "TIOCEXCL");
  if (errno == ENOENT && is_windows_port(path)) throw DeviceRefused(explain_windows_port(path));
  if (errno == EACCES)
    throw InputError(path +
                     ": cannot open: Permission denied; join the group that `ls -lL` shows for it, often dialout");
  throw_system_error(path + ": cannot open");
}

/// A UART divides its clock, so it seldom has the very rate. Both ends together may be about 5 % apart.
bool is_near(std::uint32_t baud, std::uint32_t wanted) {
  constexpr double tolerance = 0.025;
  return std::abs(static_cast<double>(baud) - wanted) <= tolerance * wanted;
}

/// Gives the last reply time to leave, though not so much that a signal would seem to be ignored.
void drain_briefly(int fd) {
  constexpr int step_ms = 10;
  constexpr int longest_ms = 500;
  for (int waited_ms = 0; waited_ms < longest_ms; waited_ms += step_ms) {
    int unsent = 0;
    if (::ioctl(fd, TIOCOUTQ, &unsent) != 0 || unsent == 0) return;
    ::poll(nullptr, 0, step_ms);
  }
  ::ioctl(fd, TCFLSH, TCOFLUSH);
}

}  // namespace

/// A device's settings as they were found. It puts them back when it is destroyed, or before a signal kills.
class SerialDevice::Original {
 public:
  Original(int fd, const termios2& settings) : fd_(fd), settings_(settings) {
    for (auto& slot : all_) {
      const Original* none = nullptr;
      if (slot.compare_exchange_strong(none, this)) break;
    }
    catch_deadly_signals();
  }
  Original(const Original&) = delete;
  Original& operator=(const Original&) = delete;
  ~Original() {
    restore();
    for (auto& slot : all_) {
      if (slot == this) slot = nullptr;
    }
  }

  void keep(const serial_rs485& rs485) { rs485_ = rs485; }

 private:
  /// Makes only calls that are safe in a signal handler.
  void restore() const {
    drain_briefly(fd_);
    write_tty_settings(fd_, settings_);
    if (auto rs485 = rs485_) ::ioctl(fd_, TIOCSRS485, &*rs485);  // The kernel writes to it.
    ::ioctl(fd_, TIOCNXCL);
  }

  static void restore_all_and_die(int signal) {
    for (const auto& slot : all_) {
      if (const Original* original = slot) original->restore();
    }
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }

  /// A signal that the program handles or ignores is left to it: the destructors will run.
  static void catch_deadly_signals() {
    for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM}) {
      struct sigaction action {};
      if (::sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) continue;
      action.sa_handler = restore_all_and_die;
      ::sigaction(signal, &action, nullptr);
    }
  }

  /// Fixed in size, so that a signal handler can walk it.
  static inline std::array<std::atomic<const Original*>, 256> all_{};

  int fd_;
  termios2 settings_;
  std::optional<serial_rs485> rs485_;  ///< If they were changed.
};

SerialDevice::SerialDevice(const LinkSpec& spec, const LineSettings& line)
    : path_(spec.address), fd_(open_tty(path_)), line_(line) {
  if (!fd_) refuse_to_open(path_);
  const termios2 settings = tty_settings_of(fd_.get(), path_);
  lock();
  original_ = std::make_unique<Original>(fd_.get(), settings);
  ::ioctl(fd_.get(), TIOCEXCL);
  if (spec.adapter.rs485) enable_rs485();
  set_line(line);
  ::ioctl(fd_.get(), TCFLSH, TCIFLUSH);
}

SerialDevice::~SerialDevice() = default;

void SerialDevice::lock() const {
  if (::flock(fd_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) refuse_as_held(path_, "flock");
  // The kernel lets root open an exclusive terminal, so the open is no proof.
  int is_exclusive = 0;
  if (::ioctl(fd_.get(), TIOCGEXCL, &is_exclusive) == 0 && is_exclusive != 0) refuse_as_held(path_, "TIOCEXCL");
}

void SerialDevice::enable_rs485() {
  const auto refuse = [&](std::string_view cause) {
    throw DeviceRefused(
        fmt::format("{}: --rs485: the driver has no RS-485 mode ({}); an adapter that switches by itself, as most USB "
                    "adapters do, does not need the flag",
                    path_, cause));
  };
  serial_rs485 rs485{};
  if (::ioctl(fd_.get(), TIOCGRS485, &rs485) != 0) refuse(std::strerror(errno));
  // A board that has set the mode up knows its own wiring.
  if ((rs485.flags & SER_RS485_ENABLED) != 0) return;
  original_->keep(rs485);
  const bool has_polarity = (rs485.flags & (SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)) != 0;
  if (!has_polarity) rs485.flags |= SER_RS485_RTS_ON_SEND;
  rs485.flags |= SER_RS485_ENABLED;
  if (::ioctl(fd_.get(), TIOCSRS485, &rs485) != 0) refuse(std::strerror(errno));
  if ((rs485.flags & SER_RS485_ENABLED) == 0) refuse("it stayed off");
}

Fd SerialDevice::share() const {
  Fd copy(::fcntl(fd_.get(), F_DUPFD_CLOEXEC, 0));
  if (!copy) throw_system_error(path_ + ": cannot open");
  return copy;
}

void SerialDevice::set_line(const LineSettings& line) {
  configure_tty(fd_.get(), line, path_);
  line_ = line;
  const termios2 settings = tty_settings_of(fd_.get(), path_);
  if (is_near(settings.c_ospeed, line.baud)) return;
  // A driver that lacks a rate chooses another, and reports success.
  if (settings.c_ospeed != 0) line_.baud = settings.c_ospeed;
  throw DeviceRefused(fmt::format("{}: cannot set {} baud; the driver chose {}", path_, line.baud, settings.c_ospeed));
}

}  // namespace metersim
