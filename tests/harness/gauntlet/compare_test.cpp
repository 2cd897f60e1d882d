#include "harness/gauntlet/compare.hpp"

#include <doctest/doctest.h>

#include "harness/gauntlet/matcher.hpp"
#include "sim/base/error.hpp"

namespace metersim {
namespace {

std::string in_words(const Difference& difference) {
  if (difference.wrong) return difference.wrong->expected + " became " + difference.wrong->got;
  return difference.incomplete ? "missing" : "same";
}

std::string by_numbers(std::string_view clean, std::string_view faulty) {
  return in_words(compare_readouts(read_numbers(clean), read_numbers(faulty)));
}

std::string by_match(const std::string& pattern, std::string_view clean, std::string_view faulty) {
  const Matcher matcher(pattern);
  return in_words(compare_readouts(matcher.read(clean), matcher.read(faulty)));
}

TEST_CASE("gauntlet: added lines and counters are not wrong data") {
  CHECK(by_numbers("u 230\ni 5\n", "timeout, retry 1\nerror: CRC 0x1234\nu 230\ni 5\n") == "same");
  CHECK(by_numbers("230\n5\n", "timeout\nerror 4\n230\n5\n") == "same");
  CHECK(by_numbers("attempt 1\nu 230\n0 errors", "attempt 1\nattempt 2\nu 230\n1 errors") == "same");
  CHECK(by_numbers("u 230\ni 5\n", "u 230\nu 230\ni 5\n") == "same");
  CHECK(by_numbers("[1]: 230\n[2]: 5\n", "[2]: 5\n[1]: 230\n") == "same");
}

TEST_CASE("gauntlet: values that are left out are missing") {
  CHECK(by_numbers("u 230\ni 5\n", "u: error 4\ni 5\n") == "missing");
  CHECK(by_numbers("230\n5\n", "5\n") == "missing");
  CHECK(by_numbers("230\n5\n", "read failed\n5\n") == "missing");
  CHECK(by_numbers("230,5,50", "230,,50") == "missing");
  CHECK(by_numbers("[230, 5]", "[None, 5]") == "missing");
  CHECK(by_numbers("unit 1 u 230\nunit 2 u 231", "unit 1 u 230\nunit 2 is silent") == "missing");
  CHECK(by_numbers("all good", "") == "missing");
}

TEST_CASE("gauntlet: a changed or misplaced value is wrong") {
  CHECK(by_numbers("u=230.5V", "u=-230.5V") == "230.5V became -230.5V");
  CHECK(by_numbers("[256]: \t0x08FC", "[256]: \t0x08FD") == "0x08FC became 0x08FD");
  CHECK(by_numbers("u 230\ni 5\n", "timeout\ni 230\n") == "5 became 230");
  CHECK(by_numbers("230\n5\n", "230\n230\n") == "5 became 230");
  CHECK(by_numbers("230\n5\n", "5\n230\n") == "230 became 5");
  CHECK(by_numbers("230\n5\n", "read failed\n230\n") == "5 became 230");
  CHECK(by_numbers("256 230\n258 5\n260 50", "258 230\n260 50") == "5 became 230");
  CHECK(by_numbers(R"({"u": 230, "i": 5})", R"({"i": 230})") == "5 became 230");
  CHECK(by_numbers("u=230 i=5", "u=None i=230") == "5 became 230");
}

TEST_CASE("gauntlet: a pattern picks the values") {
  CHECK(by_match(R"(=([\d.]+))", "12:00 u=230.1", "12:01 u=230.1") == "same");
  CHECK(by_match(R"((?:u|i)=(\d+))", "u=230 i=5", "i=5") == "missing");
  CHECK(by_match(R"((?:u|i)=(\d+))", "u=230 i=5", "i=230") == "5 became 230");
  CHECK(by_match(R"(model\s(\w+)$)", "model ABC\r\n", "model ABD\r\n") == "ABC became ABD");
  CHECK(by_match(R"(\[([^\]]*)\])", "[a b]", "[a c]") == "a b became a c");
  CHECK(Matcher("(a|b)+").read(std::string(200'000, 'a')).size() == 1);
  CHECK_THROWS_AS(Matcher("(open"), InputError);
  CHECK_THROWS_AS(Matcher("a.*?b"), InputError);
}

}  // namespace
}  // namespace metersim
