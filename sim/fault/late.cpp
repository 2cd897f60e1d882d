// A reply that comes just after the master gave up, whatever its timeout, and so passes for the next one.

#include <utility>

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_late(Parameters& /*parameters*/) {
  return [](PendingReply& reply, Random& /*random*/) {
    if (reply.delivery.chunks.empty()) return false;
    reply.held.chunks = std::exchange(reply.delivery.chunks, {});
    return true;
  };
}

}  // namespace

const FaultKind late{"late", "the reply comes only after the next request", "", make_late};

}  // namespace metersim::faults
