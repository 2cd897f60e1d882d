#include "sim/wire/crc.hpp"

#include <boost/crc.hpp>

namespace metersim {

std::uint16_t crc16(ByteView bytes) {
  boost::crc_optimal<16, 0x8005, 0xFFFF, 0, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return static_cast<std::uint16_t>(crc.checksum());
}

void append_crc(Bytes& out, std::size_t start) {
  const std::uint16_t crc = crc16(ByteView(out).subspan(start));
  out.push_back(low_byte(crc));
  out.push_back(high_byte(crc));
}

}  // namespace metersim
