// A port left with software flow control on, which swallows XON and XOFF.

#include <algorithm>

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_drop_bytes(Parameters& parameters) {
  const Bytes lost = parameters.bytes({"bytes", "values in hex"}, {0x11, 0x13});
  return [lost](PendingReply& reply, Random& /*random*/) {
    const auto is_lost = [&](std::uint8_t byte) { return std::ranges::find(lost, byte) != lost.end(); };
    return reply.has_frame() && std::erase_if(reply.frame(), is_lost) > 0;
  };
}

}  // namespace

const FaultKind drop_bytes{"drop_bytes", "the reply loses every byte that has one of these hex values", "bytes=1113",
                           make_drop_bytes};

}  // namespace metersim::faults
