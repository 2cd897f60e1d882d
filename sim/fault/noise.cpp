// A line without bias resistors, which glitches as the driver turns on and off.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_noise(Parameters& parameters) {
  const Bytes usual_before = parameters.is_given("after") ? Bytes{} : Bytes{0};
  const Bytes before = parameters.bytes({"before", "hex; none if only after is set"}, usual_before);
  const Bytes after = parameters.bytes({"after", "bytes in hex"}, {});
  return [before, after](PendingReply& reply, Random& /*random*/) {
    if (!reply.has_frame() && !reply.cut_short) return false;
    reply.frame().insert(reply.frame().begin(), before.begin(), before.end());
    append(reply.delivery.chunks.back().bytes, after);
    return true;
  };
}

}  // namespace

const FaultKind noise{"noise", "stray bytes before or after the reply", "before=00,after=HEX", make_noise};

}  // namespace metersim::faults
