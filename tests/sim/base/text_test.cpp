#include "sim/base/text.hpp"

#include "sim/base/encoding.hpp"
#include "sim/base/json.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/terminal.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

std::string decoded(std::string_view bytes_in_hex) {
  const Bytes bytes = hex(bytes_in_hex);
  const std::string raw(bytes.begin(), bytes.end());
  return to_utf8(raw, detect_encoding(raw));
}

TEST_CASE("text reads the same however it was saved") {
  CHECK(decoded("EF BB BF 41 E7 94 B5") == "A电");
  CHECK(decoded("FF FE 41 00 35 75") == "A电");
  CHECK(decoded("FE FF 00 41 75 35") == "A电");
  CHECK(decoded("41 00 42 00 43 00") == "ABC");
  CHECK(decoded("C3 A4 C3 B6 C3 BC 20 FF") == "äöü \uFFFD");
  CHECK(decoded("41 B5 E7 D1 B9") == "A电压");
  CHECK(decoded("32 30 B0 43 20 5A E4 68 6C 65 72") == "20°C Zähler");
}

TEST_CASE("no character that steers a terminal is printable, or stands bare in JSON") {
  CHECK(printable("a\x1B[2J\u009B\u202E\u2066\u2028b \x9B 电压 °C") == "a [2J    b \uFFFD 电压 °C");
  CHECK(printable("a\n\tb", "\n") == "a\n b");
  std::string text;
  json::Writer(text).text("\x7F\u009B\u202E电");
  CHECK(text == R"("\u007f\u009b\u202e电")");
}

TEST_CASE("only the problems that are shown get a search for a hint") {
  Problems problems;
  for (std::size_t i = 0; i < limits::problems_shown; ++i) {
    CHECK(problems.hint() == Hint::nearest);
    problems.add("place", "cause");
  }
  CHECK(error_of([&] { look_up({{"voltage", ValueId{}}}, "voltag", problems.hint()); }) == "unknown name \"voltag\"");
}

TEST_CASE("numbers keep all 64 bits and refuse trailing text") {
  if (keeps_64_bits) CHECK(format_number(parse_number("18446744073709551615").value_or(0)) == "18446744073709551615");
  CHECK(parse_integer("0x1F") == 31);
  CHECK_FALSE(parse_number("231,4"));
  CHECK_FALSE(parse_number("nan"));
  CHECK_FALSE(parse_integer("0x-1"));
}

TEST_CASE("a near miss gets a suggestion, and a far one does not") {
  CHECK(did_you_mean("adress", {"name", "address"}) == "; did you mean \"address\"?");
  CHECK(did_you_mean("zzzzzz", {"name", "address"}).empty());
}

TEST_CASE("users' text stays text") {
  std::string out;
  json::Writer(out).object().key("a\"").text("x\n\xFF\\电").end();
  CHECK(out == R"({"a\"": "x\u000a\ufffd\\电"})");
  CHECK(shell_quote("it's $HOME") == R"('it'\''s $HOME')");
  CHECK(printable("a\x1B[2Jb") == "a [2Jb");
}

TEST_CASE("broken JSON is refused with its line") {
  CHECK_CONTAINS(error_of([] { json::parse("{\n\"a\": 1,\n}", "f.json"); }),
                 "f.json:3: not valid JSON: a trailing comma on line 2");
  CHECK_CONTAINS(error_of([] { json::parse("[1,\n2, // last\n]", "f.json"); }), "a trailing comma on line 2");
  CHECK_CONTAINS(error_of([] { json::parse("[{\"a\": ]", "f.json"); }), "unexpected ']'");
  CHECK_CONTAINS(error_of([] { json::parse("{\"a\": 1,\n\"a\": 2\n}", "f.json"); }), "f.json:2: duplicate key \"a\"");
  CHECK_CONTAINS(error_of([] { json::parse(std::string(100000, '['), "f.json"); }),
                 "nested deeper than the limit of 64");
}

}  // namespace
}  // namespace metersim::test
