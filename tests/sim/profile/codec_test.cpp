#include "sim/profile/codec.hpp"

#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

Codec codec(Type type, ByteOrder order = ByteOrder::abcd, double scale = 1) {
  return {type, order, words_of(type), scale};
}

void check_both_ways(const Codec& codec, const std::string& text, const std::string& bytes) {
  CHECK(to_hex(codec.parse(text)) == bytes);
  CHECK(codec.format(hex(bytes)) == text);
}

// The bytes are those of Python's struct.pack, but for the float that the DW8 manual prints.
TEST_CASE("each type and byte order") {
  check_both_ways(codec(Type::f32, ByteOrder::dcba), "241.5", "00 80 71 43");
  check_both_ways(codec(Type::u32), "305419896", "12 34 56 78");
  check_both_ways(codec(Type::u32, ByteOrder::cdab), "305419896", "56 78 12 34");
  check_both_ways(codec(Type::u32, ByteOrder::badc), "305419896", "34 12 78 56");
  check_both_ways(codec(Type::i16, ByteOrder::abcd, 0.1), "-1.5", "FF F1");
  check_both_ways(codec(Type::i32, ByteOrder::abcd, 0.01), "231.4", "00 00 5A 64");
  check_both_ways(codec(Type::u64), "9007199254740991", "00 1F FF FF FF FF FF FF");
  check_both_ways(codec(Type::f64), "0.1", "3F B9 99 99 99 99 99 9A");
  check_both_ways(codec(Type::bcd32), "12345678", "12 34 56 78");
  check_both_ways(codec(Type::bcd_datetime), "2028-02-29 23:59:58", "28 02 29 23 59 58");
  check_both_ways({Type::text, ByteOrder::abcd, 2}, "ABC", "41 42 43 00");
  check_both_ways({Type::wide_text, ByteOrder::abcd, 2}, "AB", "00 41 00 42");
}

TEST_CASE("integers beyond 53 bits are exact" * doctest::skip(!keeps_64_bits)) {
  check_both_ways(codec(Type::u64), "18446744073709551614", "FF FF FF FF FF FF FF FE");
  check_both_ways(codec(Type::i64, ByteOrder::cdab), "-9007199254740993", "FF FF FF FF FF FF FF DF");
}

TEST_CASE("integers round to nearest, and formulas saturate") {
  Bytes out(2);
  codec(Type::u16, ByteOrder::abcd, 0.1).encode(0.26, out);
  CHECK(to_hex(out) == "00 03");
  codec(Type::i16).encode(1e9, out);
  CHECK(to_hex(out) == "7F FF");
}

TEST_CASE("what does not fit is refused") {
  CHECK_CONTAINS(error_of([] { static_cast<void>(codec(Type::u16).parse("65536")); }), "holds 0 to 65535");
  CHECK_FALSE(codec(Type::bcd16).decode(hex("1A 00")));
  CHECK_FALSE(codec(Type::bcd_datetime).decode(hex("26 02 29 00 00 00")));
}

}  // namespace
}  // namespace metersim::test
