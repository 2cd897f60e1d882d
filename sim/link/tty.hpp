#pragma once

#include "sim/base/error.hpp"
#include "sim/base/files.hpp"
#include "sim/wire/line.hpp"

namespace metersim {

/// A device that is there, but that another program holds or that cannot do what is asked. Waiting will hardly help.
class DeviceRefused : public InputError {
 public:
  using InputError::InputError;
};

/// Puts a terminal in raw mode with these settings, after what it has yet to send. Throws an InputError that names
/// `path`.
void configure_tty(int fd, const LineSettings& line, const std::string& path);

/// Opens a terminal and changes nothing. If that fails, errno says why.
Fd open_tty(const std::string& path);

/// The settings that a pty's user chose, seen from the master side. Linux drops even parity and the data bits,
/// which are then unknown unless the preloaded library left its mark. Also calls rearm_parity() when that is due.
std::optional<LineSettings> inspect_pty(int master);

/// The C library fails a tcsetattr whose only change is parity, which a pty ignores, so a master with parity could open
/// it only once. Clearing CLOCAL, which masters set and a pty has no use for, gives the next call something to change.
/// Does nothing once the preloaded library has left its mark.
void rearm_parity(int master);

}  // namespace metersim
