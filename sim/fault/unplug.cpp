// A USB adapter that is pulled and put back, or a gateway that restarts.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_unplug(Parameters& parameters) {
  const Duration outage = parameters.duration({"ms", "time until it returns"}, 2000);
  return [outage](PendingReply& reply, Random& /*random*/) {
    reply.delivery.chunks.clear();
    reply.delivery.unplug = outage;
    return true;
  };
}

}  // namespace

const FaultKind unplug{"unplug",   "the link disappears for `ms`, then returns at the same path or port",
                       "ms=2000",  make_unplug,
                       Reach::all, true};

}  // namespace metersim::faults
