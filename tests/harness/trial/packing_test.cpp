#include "harness/trial/packing.hpp"
#include "tests/harness/evidence/masters.hpp"

namespace metersim::test {
namespace {

TEST_CASE("a trial survives the way from its worker") {
  const FakeMaster master{.print = plain_lines, .habit = Habit::freezes};
  const auto layout = master.learn();
  const std::string packed = pack(master.run(Readings::usual, 1, "silence:nth=4"));
  CHECK(Judge(*layout, {}).of_fault(unpack(packed)).verdict == Verdict::stuck);
  CHECK_CONTAINS(error_of([&] { unpack(packed.substr(0, packed.size() - 1)); }), "cut short");
}

}  // namespace
}  // namespace metersim::test
