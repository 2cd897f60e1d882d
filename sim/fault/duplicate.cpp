// A gateway that retried by itself and passes on both answers.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_duplicate(Parameters& parameters) {
  const Duration pause = parameters.duration({"ms", "pause between them"}, 0);
  return [pause](PendingReply& reply, Random& /*random*/) {
    if (!reply.has_frame()) return false;
    const std::vector<Chunk> once = reply.delivery.chunks;
    for (const Chunk& chunk : once)
      reply.delivery.chunks.push_back({once.back().after + pause + chunk.after, chunk.bytes});
    return true;
  };
}

}  // namespace

const FaultKind duplicate{"duplicate", "the reply comes twice", "ms=0", make_duplicate};

}  // namespace metersim::faults
