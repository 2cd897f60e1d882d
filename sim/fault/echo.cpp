// A two-wire adapter whose receiver stays on while it sends.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_echo(Parameters& /*parameters*/) {
  return [](PendingReply& reply, Random& /*random*/) {
    reply.delivery.chunks.insert(reply.delivery.chunks.begin(), {Duration::zero(), copy_of(reply.request_frame)});
    return true;
  };
}

}  // namespace

const FaultKind echo{"echo", "an echo of the request, then the reply", "", make_echo};

}  // namespace metersim::faults
