// Interference on the line. Only a master that checks the CRC can tell, and over Modbus TCP none can.

#include <algorithm>

#include "sim/fault/fault.hpp"
#include "sim/wire/dlt645.hpp"

namespace metersim::faults {
namespace {

/// How many bytes of the reply's PDU come before the meter's data.
std::size_t bytes_before_data(const PendingReply& reply) {
  if (!reply.request.is_modbus()) return 1 + dlt645::Pdu(reply.request.pdu()).type().identifier_size;
  return is_read(reply.operation) ? 2 : 1;
}

std::size_t any_data_offset(PendingReply& reply, Random& random) {
  const std::size_t end = reply.frame().size() - reply.framing().trailer_size;
  const std::size_t start = std::min(reply.framing().offset_of(reply.frame(), bytes_before_data(reply)), end - 1);
  return start + random.below(end - start);
}

Action make_corrupt(Parameters& parameters) {
  const auto at = parameters.integer({"at", "byte offset; default: random"}, 0, 300);
  const auto bit = parameters.integer({"bit", "0 to 7; default: random"}, 0, 7);
  return [at, bit](PendingReply& reply, Random& random) {
    if (!reply.has_frame()) return false;
    Bytes& frame = reply.frame();
    const std::size_t offset = at ? static_cast<std::size_t>(*at) : any_data_offset(reply, random);
    if (offset >= frame.size()) return false;
    const std::uint8_t mask = low_byte(1U << (bit ? static_cast<std::uint64_t>(*bit) : random.below(8)));
    if (at) {
      frame[offset] ^= mask;
    } else {
      reply.framing().flip_bits(frame, offset, mask);
    }
    return true;
  };
}

}  // namespace

const FaultKind corrupt{"corrupt", "one data bit flipped, and the CRC left as it was", "at=OFFSET,bit=0-7",
                        make_corrupt};

}  // namespace metersim::faults
