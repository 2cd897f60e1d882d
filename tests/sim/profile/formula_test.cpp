#include "sim/profile/formula.hpp"

#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

double result_of(const std::string& source) {
  const Names names{{"x", ValueId{0}}, {"min", ValueId{1}}};
  return Formula(source, names).evaluate(std::array{3.0, 7.0}, {.seconds = 5});
}

TEST_CASE("the language of formulas") {
  const std::vector<std::pair<std::string, double>> cases{{"-x^2 + 2 * -x", -15},
                                                          {"+.5e1 + 0x5A", 95},
                                                          {"x > 2 && x != 4 ? 1 : 2", 1},
                                                          {"min(x, min, 9) + max(x, min)", 10},
                                                          {"abs(-x) + sign(-x) + sign(0)", 2},
                                                          {"floor(2.9) + round(2.5)", 5},
                                                          {"mod(-1, x)", 2},
                                                          {"pick(1, 10, 20)", 20},
                                                          {"pick(x, 10, 20)", 0},
                                                          {"sqrt(-x)", 0},
                                                          {"ln(exp(2)) + sqrt(16)", 6},
                                                          {"sin(pi / 2) + cos(pi) + tan(pi / 4)", 1},
                                                          {"(asin(1) + acos(0) + atan(1) * 4) / pi", 2},
                                                          {"t * x", 15},
                                                          {"ramp(0, 100, 20)", 25},
                                                          {"sine(2, 20)", 2}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(result_of(entry.first) == doctest::Approx(entry.second));
  }
  for (const std::string source : {"cube(x)", "max()", "x x", "", "\"text\""}) {
    CAPTURE(source);
    CHECK_CONTAINS(error_of([&] { result_of(source); }), "is not a valid formula");
  }
}

}  // namespace
}  // namespace metersim::test
