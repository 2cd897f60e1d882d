#pragma once

// The kernel's termios2 holds any baud rate as a number. It cannot share a file with <termios.h>.
#include <asm/termbits.h>

#include <cstdint>
#include <optional>
#include <string>

namespace metersim {

// Emulators such as qemu-user have only the older calls, which know only the standard baud rates. These functions fall
// back to them.

std::optional<termios2> read_tty_settings(int fd);

/// The same, but a failure is an InputError that names `path`.
termios2 tty_settings_of(int fd, const std::string& path);

/// Takes effect after what the terminal has yet to send. Safe in a signal handler. After a failure, errno says why.
bool write_tty_settings(int fd, const termios2& settings);

/// The bits of `c_cflag` for this rate. A standard rate gets its own code, which masters that use <termios.h> can read.
tcflag_t speed_flag(std::uint32_t baud);

}  // namespace metersim
