// A meter whose supply dips, or whose watchdog bites.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_reboot(Parameters& parameters) {
  const Duration outage = parameters.duration({"ms", "time to restart"}, 2000);
  return [outage](PendingReply& reply, Random& /*random*/) {
    reply.delivery.chunks.clear();
    reply.reboot = outage;
    return true;
  };
}

}  // namespace

const FaultKind reboot{"reboot",   "no reply for `ms` while the meter restarts; volatile values are reset",
                       "ms=2000",  make_reboot,
                       Reach::all, true};

}  // namespace metersim::faults
