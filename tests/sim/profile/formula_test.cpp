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

TEST_CASE("a chain of comparisons holds if each of them does") {
  for (const char* source : {"2 < x < 4", "4 > x > 2", "1 < 2 <= x - 1 < 4 && x == 3", "2 < x < 4 == 1", "(5 < x) < 1"})
    CHECK_MESSAGE(result_of(source) == 1, source);
  for (const char* source : {"1 < x < 2", "5 < x < 9", "1 < 2 < x < 3", "0 || 1 < x < 2", "x > 2 == 0"})
    CHECK_MESSAGE(result_of(source) == 0, source);
}

TEST_CASE("a function of another language gets advice") {
  CHECK_CONTAINS(error_of([] { result_of("pow(x, 2)"); }), "write x ^ y");
  CHECK_CONTAINS(error_of([] { result_of("log(x)"); }), "write ln(x)");
}

TEST_CASE("signs, powers and conditions group as in mathematics and C") {
  const std::vector<std::pair<std::string, double>> cases{{"2^3^2", 512},
                                                          {"2^-1 * 4", 2},
                                                          {"12 / -x * 2", -8},
                                                          {"10 - x - 2", 5},
                                                          {"1 - -x", 4},
                                                          {"0 ? 1 : 0 ? 2 : x", 3},
                                                          {"1 ? 0 ? 1 : 2 : x", 2},
                                                          {"max(0 ? 9 : 1, 2)", 2},
                                                          {"1 || 0 && 0", 1},
                                                          {"0.5 && 1", 1},
                                                          {" abs (\t-x\n) ", 3},
                                                          {std::string(1999, '(') + "x" + std::string(1999, ')'), 3}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(result_of(entry.first) == entry.second);
  }
}

TEST_CASE("a branch that is not taken draws no random number") {
  CHECK(result_of("(0 ? noise(1) : 0) + noise(1)") == result_of("noise(1)"));
  CHECK(result_of("0 * noise(1) + noise(1)") != result_of("noise(1)"));
}

TEST_CASE("a syntax error says what was expected, and where") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"x +", "expected a number or a name at the end"},
      {"--x", "expected a number or a name before \"-x\""},
      {"230 V", "expected an operator before \"V\""},
      {"(x + 1", "expected \")\" at the end"},
      {"x ? 1", "expected \":\" at the end"},
      {"sqr(x)", "unknown function \"sqr\"; did you mean \"sqrt\"?"},
      {"ramp(0, 1)", "ramp() takes 3 arguments, not 2"},
      {"max()", "max() takes at least 1 argument, not 0"},
      {"1e999", "cannot read the number"},
      {"230,5", "decimals take a point"},
      {"x = 1", "write == to compare"}};
  for (const auto& entry : cases) CHECK_CONTAINS(error_of([&] { result_of(entry.first); }), entry.second);
}

TEST_CASE("bit operators bind between sums and comparisons, and the other operators keep their order beside them") {
  const std::vector<std::pair<std::string, double>> cases{{"min & 4 == 4", 1},
                                                          {"x & 4 == 4", 0},
                                                          {"4 == min & 4", 1},
                                                          {"8 | x & 1", 9},
                                                          {"1 << x + 1", 16},
                                                          {"1 << x | 1 << 1", 10},
                                                          {"0xF0 >> 4 & x", 3},
                                                          {"x&1&&min&2", 1},
                                                          {"x & 4 || x & 8", 0},
                                                          {"x & 1 ? 5 : 6", 5},
                                                          {"(x > 2) << 7 | (x <= 2)", 128},
                                                          {"-x^2 | 0", -9},
                                                          {"2^3^2 | 0", 512},
                                                          {"10 - x - 2 * -x / 3 | 0", 9},
                                                          {"-1 & 0xFFFF", 65535},
                                                          {"min&-2", 6},
                                                          {"-8 >> 1", -4},
                                                          {"2.6 & 7", 3},
                                                          {"1 << 40 | 1", 1099511627777},
                                                          {"1 << 63 | 1 << 62", 0x1.8p63},
                                                          {"1 << -x", 0},
                                                          {"1 << 61 + x", 0},
                                                          {"1 << 70 - 68", 4},
                                                          {"1e30 & 1", 0},
                                                          {"sqrt(-1) | 2", 2},
                                                          {"xor(x, 5)", 6},
                                                          {"xor(x, -1)", -4},
                                                          {"bit(x, 1)", 1},
                                                          {"bit(x, 2)", 0},
                                                          {"bit(-1, 15)", 1}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(result_of(entry.first) == entry.second);
  }
  for (const std::string source : {"x &", "| x", "x <<< 1", "x &&& 1", "bit(x)", "x &= 1"}) {
    CAPTURE(source);
    CHECK_CONTAINS(error_of([&] { result_of(source); }), "is not a valid formula");
  }
}

TEST_CASE("a formula is told what to write for an operator of C, and for a bit that no number has") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"~x", "write xor(x, 0xFFFF)"},
      {"x != 1 && !x", "write x == 0"},
      {"x % 2", "write mod(x, 2)"},
      {"bit(x,70)", "bit() takes a whole number from 0 to 63, not 70"},
      {"bit(max(x, 1), -1)", "not -1"},
      {"bit(x, 1.5)", "not 1.5"},
      {"(1 << 64) | x", "a shift takes a whole number from 0 to 63, not 64"}};
  for (const auto& entry : cases) CHECK_CONTAINS(error_of([&] { result_of(entry.first); }), entry.second);
}

}  // namespace
}  // namespace metersim::test
