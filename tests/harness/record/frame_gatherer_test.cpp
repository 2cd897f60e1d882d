#include "harness/record/frame_gatherer.hpp"

#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

Instant at_ms(int time) { return Instant(std::chrono::milliseconds(time)); }

TEST_CASE("a frame in pieces is due when it is whole, without the start of the next") {
  FrameGatherer gatherer(Direction::request);
  gatherer.feed(hex("01 03 01"), at_ms(0), {});
  CHECK(gatherer.take(at_ms(15)).empty());
  gatherer.feed(hex("00 00 02 C5 F7 01 03"), at_ms(16), {});
  CHECK(to_hex(gatherer.take(at_ms(16))) == "01 03 01 00 00 02 C5 F7");
  CHECK(gatherer.take(at_ms(16)).empty());
}

TEST_CASE("a damaged frame is due, unchanged, after a pause") {
  FrameGatherer gatherer(Direction::reply);
  gatherer.feed(hex("01 83 02 C0 00"), at_ms(0), {});
  CHECK(gatherer.take(at_ms(50)).empty());
  CHECK(to_hex(gatherer.take(at_ms(54))) == "01 83 02 C0 00");
  CHECK_FALSE(gatherer.deadline());
}

}  // namespace
}  // namespace metersim::test
