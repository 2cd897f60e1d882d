#include <doctest/doctest.h>

#include "harness/table/words/factors.hpp"
#include "harness/table/words/headings.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/types.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

using Spellings = std::vector<std::pair<std::string, std::string>>;

TEST_CASE("a type's name is read by its parts") {
  const Spellings spellings{{"U_WORD", "u16"},
                            {"S_DWORD", "i32"},
                            {"INT16U", "u16"},
                            {"uint32_t", "u32"},
                            {"16 bit signed", "i16"},
                            {"64-bit unsigned int", "u64"},
                            {"short16", "i16"},
                            {"UDINT", "u32"},
                            {"unsigned long long", "u64"},
                            {"16BIT_FLAGS", "u16"},
                            {"REAL4", "f32"},
                            {"IEEE 754 32-bit", "f32"},
                            {"FLOAT (4 bytes)", "f32"},
                            {"double", "f64"},
                            {"double word", "u32"},
                            {"无符号长整型", "u32"},
                            {"32位有符号整数", "i32"},
                            {"单精度浮点数", "f32"},
                            {"floatbe", "f32 ABCD"},
                            {"uint32sw", "u32 CDAB"},
                            {"U_DWORD (LW,HW)", "u32 CDAB"},
                            {"float (BADC)", "f32 BADC"},
                            {">f", "f32 ABCD"},
                            {"<L", "u32 DCBA"},
                            {">h:%d", "i16 ABCD"},
                            {"bool (bit 4)", "bit"},
                            {"bit16", "u16"},
                            {"u16 (0=off, 1=on)", "u16"},
                            {"String ASCII", "text"},
                            {"bcd32", "bcd32"},
                            // None of these may pass for a type.
                            {"unit16", ""},
                            {"int24", ""},
                            {"float16", ""},
                            {"float int", ""},
                            {"signed unsigned", ""},
                            {"is", ""},
                            {"F", ""},
                            {"32", ""},
                            {"Voltage", ""},
                            {"float (low word at the end)", ""}};
  for (const auto& [text, expected] : spellings) {
    const auto word = type_of(text);
    std::string found = word ? std::string(name_of(word->type)) : "";
    if (word && word->order) found += fmt::format(" {}", name_of(*word->order));
    CHECK_MESSAGE(found == expected, std::string(text));
  }
}

TEST_CASE("a factor says whether it divides, or leaves that open") {
  const Spellings spellings{{"V/100", "/100"},
                            {"1/100 h", "/100"},
                            {"raw / 10", "/10"},
                            {"scale(0.01)", "*0.01"},
                            {"x10", "?10"},
                            {"Value weight: Volt*10", "?10"},
                            {"Grid frequency. Unit: 0.01 Hz", "*0.01"},
                            {"Current (0.1A)", "*0.1"},
                            {"1 LSB corresponds to 0.1W", "*0.1"},
                            {"divide by 100 to get kWh", "/100"},
                            {"Value=DATA/1000", "/1000"},
                            {"0xD8", ""},
                            {"230", ""},
                            {"Alarm after 10 s", ""},
                            {"0=off, 1=on", ""},
                            {"range 0.1-10", ""}};
  for (const auto& [text, expected] : spellings) {
    auto factor = factor_in_prose(text, any_numbers);
    if (text.starts_with("scale(")) factor = read_factor(text, any_numbers);
    const std::string found = factor ? fmt::format("{}{}",
                                                   !factor->divides   ? '?'
                                                   : *factor->divides ? '/'
                                                                      : '*',
                                                   factor->number)
                                     : "";
    CHECK_MESSAGE(found == expected, std::string(text));
  }
}

TEST_CASE("a title is known by its words") {
  const Spellings spellings{{"Point Address", "address"},
                            {"mdb_addr", "address"},
                            {"Адрес регистра", "address"},
                            {"Register type", "table"},
                            {"Type of data", "type"},
                            {"Nr of registers", "length"},
                            {"Size (bytes)", "bytes"},
                            {"Division factor", "divisor"},
                            {"Start Bit Nr.", "bit"},
                            {"Unit ID", ""},
                            {"Slave address", ""},
                            {"Address Hi byte", ""},
                            {"Block size", ""}};
  for (const auto& [text, expected] : spellings) {
    const auto heading = heading_of(text);
    CHECK_MESSAGE((heading ? std::string(name_of(heading->field)) : "") == expected, std::string(text));
  }
}

TEST_CASE("a title names a table only if it speaks of one") {
  CHECK((table_in_prose("4.2 Input Reg") == Table::input));
  CHECK((table_in_prose("Function code 04 to read the parameters:") == Table::input));
  CHECK((table_in_prose("03/10H功能数据地址") == Table::holding));
  CHECK_FALSE(table_in_prose("Input voltage"));
  CHECK_FALSE(table_in_prose("Fan coil settings"));
  CHECK_FALSE(table_in_prose("Holding and input registers"));
}

}  // namespace
}  // namespace metersim::table
