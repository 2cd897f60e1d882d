#include "harness/suite/echo_check.hpp"

#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

const std::string first_register = "01 03 00 00 00 01 84 0A";
const std::string ratio_write = "01 06 09 03 00 0A FA 51";

std::string test_before(const EchoCheck& check, const std::string& request) {
  return to_hex(check.test_before(framings::rtu, hex(request), nullptr));
}

Reply reply_in(EchoCheck& check, const std::string& request, const std::string& arrived) {
  return check.reply_in(hex(request), hex(arrived), standard_dialects);
}

TEST_CASE("a read goes before the first write whose reply would equal it") {
  EchoCheck check(false);
  CHECK(test_before(check, first_register).empty());
  CHECK(test_before(check, ratio_write) == first_register);
  reply_in(check, first_register, "01 83 02 C0 F1");
  CHECK(test_before(check, ratio_write).empty());
  const Reply reply = reply_in(check, ratio_write, ratio_write);
  CHECK(to_hex(reply.frame) == ratio_write);
  CHECK(reply.problem.empty());
}

TEST_CASE("an undeclared echo is never a reply") {
  EchoCheck check(false);
  reply_in(check, first_register, "FF FF");
  CHECK_CONTAINS(reply_in(check, ratio_write, ratio_write).problem, "cannot be told from an echo");
  CHECK(reply_in(check, first_register, first_register).is_echo);
  CHECK_CONTAINS(reply_in(check, ratio_write, ratio_write).problem, "give --local-echo");
  reply_in(check, first_register, "");  // One lost echo.
  CHECK(reply_in(check, ratio_write, ratio_write).is_echo);
}

TEST_CASE("a declared echo is taken off once, and its start is no reply") {
  EchoCheck check(true);
  CHECK(check.after_echo(hex(first_register), hex("01 03 00 00 00"), standard_dialects).empty());
  CHECK(to_hex(reply_in(check, first_register, first_register + " 01 83 02 C0 F1").frame) == "01 83 02 C0 F1");
  CHECK(to_hex(reply_in(check, ratio_write, ratio_write + ratio_write).frame) == ratio_write);
  CHECK(reply_in(check, ratio_write, ratio_write).frame.empty());
  CHECK_FALSE(check.is_wrongly_declared());
}

TEST_CASE("an echo that is declared and does not come costs no reply") {
  EchoCheck check(true);
  reply_in(check, first_register, "");
  CHECK(check.is_wrongly_declared());
  CHECK(to_hex(reply_in(check, ratio_write, ratio_write).frame) == ratio_write);
}

}  // namespace
}  // namespace metersim::test
