// Interference on the line. Only a master that checks the CRC can tell, and over Modbus TCP none can.

#include <algorithm>

#include "sim/fault/fault.hpp"
#include "sim/wire/frame.hpp"

namespace metersim::faults {
namespace {

Action make_corrupt(Parameters& parameters) {
  const auto at = parameters.integer("at", 0, 300);
  const auto bit = parameters.integer("bit", 0, 7);
  return [at, bit](Shot& shot, Random& random) {
    if (!shot.has_reply()) return false;
    Bytes& frame = shot.frame();
    const std::size_t end = frame.size() - (shot.protocol == Protocol::tcp ? 0 : 2);
    std::size_t start = pdu_offset(shot.protocol) + (is_read(shot.operation) ? 2 : 1);
    if (shot.protocol == Protocol::dlt645) start = dlt645::preamble_size(frame) + dlt645::header_size + 4;
    start = std::min(start, end - 1);
    const std::size_t offset = at ? static_cast<std::size_t>(*at) : start + random.below(end - start);
    if (offset >= frame.size()) return false;
    frame[offset] ^= low_byte(1U << (bit ? static_cast<std::uint64_t>(*bit) : random.below(8)));
    return true;
  };
}

}  // namespace

const FaultKind corrupt{"corrupt", "one data bit flipped, and the CRC left as it was", "at=OFFSET,bit=0-7",
                        make_corrupt};

}  // namespace metersim::faults
