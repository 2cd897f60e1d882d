// A USB adapter or a network that hands a frame over in pieces.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_split(Parameters& parameters) {
  const auto at = parameters.integer({"at", "bytes in the first piece"}, 1, 300);
  const Duration pause = parameters.duration({"ms", "pause between pieces"}, 20);
  return [at, pause](PendingReply& reply, Random& /*random*/) {
    if (!reply.has_frame()) return false;
    std::vector<Chunk>& chunks = reply.delivery.chunks;
    const Chunk last = chunks.back();
    const auto first_size = static_cast<std::size_t>(at.value_or(1));
    if (first_size >= last.bytes.size()) return false;
    chunks.back().bytes.resize(first_size);
    for (ByteView rest = ByteView(last.bytes).subspan(first_size); !rest.empty();) {
      const std::size_t size = at ? rest.size() : 1;
      chunks.push_back({chunks.back().after + pause, copy_of(rest.first(size))});
      rest = rest.subspan(size);
    }
    return true;
  };
}

}  // namespace

const FaultKind split{"split", "the reply comes byte by byte, or in two pieces if `at` is set", "at=OFFSET,ms=20",
                      make_split};

}  // namespace metersim::faults
