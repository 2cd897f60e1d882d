#include "harness/trace/capture/reassembler.hpp"

#include <algorithm>
#include <numeric>

#include "tests/support/property.hpp"

namespace metersim::test {
namespace {

using capture::Packet;
using capture::Reassembler;

TEST_CASE("segments in any order, repeated and overlapping, give each byte once") {
  check_property([] {
    Bytes sent(200);
    std::iota(sent.begin(), sent.end(), std::uint8_t{0});
    const auto syn = static_cast<std::uint32_t>(any_between(-300, 100));  // Most of these wrap.
    std::vector<Packet> packets;
    for (int start = 0; start < 200;) {
      const int from = any_between(std::max(0, start - 20), start);
      start = any_between(start, std::min(200, start + 30));
      const Packet packet{.sequence = syn + 1 + from, .payload = ByteView(sent).subspan(from, start - from)};
      packets.insert(packets.begin() + any_between(0, static_cast<int>(packets.size())), packet);
    }
    packets.insert(packets.begin(), {.sequence = syn, .syn = true});
    Reassembler stream;
    Bytes received;
    for (const Packet& packet : packets) {
      if (const auto stretch = stream.add(packet, {})) append(received, stretch->bytes);
      while (const auto stretch = stream.next(false)) append(received, stretch->bytes);
    }
    RC_ASSERT(received == sent);
    RC_ASSERT(stream.weight() == 0U);
  });
}

TEST_CASE("a gap that is never filled is not waited for without bound") {
  const Bytes data(1000);
  Reassembler stream;
  stream.add({.sequence = 0, .syn = true}, {});
  std::size_t lost = 0;
  for (std::uint32_t i = 0; i < 1000; ++i) {
    stream.add({.sequence = 8 + i * 1000, .payload = data}, {});
    while (const auto stretch = stream.next(false)) lost += stretch->lost;
  }
  CHECK(lost == 7);
  CHECK(stream.weight() == 0);
}

}  // namespace
}  // namespace metersim::test
