#pragma once

#include <span>
#include <variant>

#include "sim/fault/parameters.hpp"

/// The commands that change a bench, as `metersim ctl` and the lines of a scenario write them.
namespace metersim::change {

struct Set {
  std::string meter;                     ///< An id, a unit id or a profile's name. May be empty.
  std::vector<std::string> assignments;  ///< [UNIT:]NAME=VALUE, or [UNIT:]NAME= to release.
};
struct AddFault {
  std::string text;
};
struct RemoveFault {
  std::string id;
};
struct ClearFaults {};
struct MoveClock {
  std::optional<double> seconds;
  std::optional<double> speed;
};
struct Reboot {
  std::string meter;  ///< As in Set. Empty for all.
};
struct Reload {};
struct Reset {};

using Any = std::variant<Set, AddFault, RemoveFault, ClearFaults, MoveClock, Reboot, Reload, Reset>;

/// `command` is "set", "fault" and so on. Throws an InputError, also for a command that changes nothing.
Any parse(std::string_view command, std::span<const std::string> arguments);

}  // namespace metersim::change
