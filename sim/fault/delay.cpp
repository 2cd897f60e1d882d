// A meter that is busy with something else.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_delay(Parameters& parameters) {
  const double usual_ms = parameters.is_given("jitter") ? 0 : 500;
  const Duration least = parameters.duration({"ms", "delay; 0 if only jitter is set"}, usual_ms);
  const Duration most_extra = parameters.duration({"jitter", "random extra ms"}, 0);
  return [least, most_extra](PendingReply& reply, Random& random) {
    const Duration wait = least + from_seconds(to_seconds(most_extra) * random.fraction());
    for (Chunk& chunk : reply.delivery.chunks) chunk.after += wait;
    return !reply.delivery.chunks.empty();
  };
}

}  // namespace

const FaultKind delay{"delay", "the reply is delayed by `ms`, plus a random time of up to `jitter`", "ms=500,jitter=0",
                      make_delay};

}  // namespace metersim::faults
