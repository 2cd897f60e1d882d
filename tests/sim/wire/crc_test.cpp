#include "sim/wire/crc.hpp"

#include <doctest/doctest.h>

#include <boost/crc.hpp>

namespace metersim::test {

TEST_CASE("the CRC agrees with Boost's at every length") {
  boost::crc_optimal<16, 0x8005, 0xFFFF, 0, true, true> theirs;
  Bytes bytes;
  while (bytes.size() < 300) {
    REQUIRE(crc16(bytes) == theirs.checksum());
    bytes.push_back(low_byte(bytes.size() * 167 + 13));
    theirs.process_byte(bytes.back());
  }
}

}  // namespace metersim::test
