// An RS-485 driver that is switched off before the last bytes are out.

#include <algorithm>

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_truncate(Parameters& parameters) {
  const auto keep = parameters.integer({"keep", "bytes that are sent"}, 0, 300);
  const auto drop = parameters.integer({"drop", "or bytes that are lost"}, 1, 300);
  if (keep && drop) throw InputError("give keep or drop, not both");
  return [keep, drop](PendingReply& reply, Random& /*random*/) {
    if (!reply.has_frame()) return false;
    const auto size = static_cast<std::int64_t>(reply.frame().size());
    const std::int64_t kept = std::max<std::int64_t>(0, keep.value_or(size - drop.value_or(size / 2)));
    if (kept >= size) return false;
    reply.frame().resize(static_cast<std::size_t>(kept));
    return reply.cut_short = true;
  };
}

}  // namespace

const FaultKind truncate{"truncate", "an incomplete reply; by default its first half", "keep=N or drop=N",
                         make_truncate};

}  // namespace metersim::faults
