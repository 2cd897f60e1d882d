#include "harness/table/import.hpp"

#include <doctest/doctest.h>

#include "harness/table/export.hpp"
#include "harness/table/grid/csv.hpp"
#include "sim/base/error.hpp"
#include "sim/meter/meter.hpp"

namespace metersim::table {
namespace {

TEST_CASE("a grid keeps quoted separators, quotes and line breaks, and counts rows as a spreadsheet does") {
  const Grid grid = read_separated("a,\"b,\"\"c\"\"\r\nd\"\r\n,,\r3\" pipe,,'=1", ',');
  REQUIRE(grid.rows.size() == 2);
  CHECK(grid.rows[0].cells.at(1).text == "b,\"c\"\r\nd");
  CHECK(grid.rows[1].number == 3);
  CHECK(grid.rows[1].cells.at(0).text == "3\" pipe");
  CHECK(grid.rows[1].at(1) == nullptr);
  CHECK(grid.rows[1].cells.at(1).text == "=1");
  CHECK(read_separated("a\nb,\"c\n", ',').flaw == "row 2, column B: the quote that opens this cell is not closed");
  CHECK(column_letters(27) == "AB");
}

void check_same(const Register& before, const Register& after) {
  const auto facts = [](const Register& r) {
    return std::tie(r.name, r.table, r.address, r.addresses, r.codec.type, r.codec.order, r.codec.words, r.codec.scale,
                    r.readable, r.writable, r.read_functions, r.write_functions, r.unit, r.description, r.label, r.min,
                    r.max, r.exact_read);
  };
  CHECK((facts(before) == facts(after)));
  CHECK(std::ranges::equal(before.bits, after.bits, [](const NamedBit& a, const NamedBit& b) {
    return a.number == b.number && a.name == b.name;
  }));
  REQUIRE(before.choices.size() == after.choices.size());
  for (std::size_t i = 0; i < before.choices.size(); ++i) {
    CHECK(before.choices[i].number == after.choices[i].number);
    CHECK(before.choices[i].name == after.choices[i].name);
  }
}

TEST_CASE("a table inside a description does not take the place of the exported one") {
  const ProfilePtr before =
      parse_profile(R"({"format": 1, "name": "nested", "registers": [{"name": "mode", "address": 7,
      "type": "u16", "description": "Codes:\nRegister | Name | Type\n10 | a | u16\n11 | b | u16\n12 | c | u16\n"}]})",
                    "nested.json");
  const ProfilePtr after = table::import_table(table::export_table(before).csv, {}).profile;
  REQUIRE(after->values.size() == 1);
  CHECK(after->values[0].address == 7);
}

TEST_CASE("every built-in profile comes back from its table with the same registers and contents") {
  for (const std::string_view name : builtin_profile_names()) {
    const ProfilePtr before = load_profile(std::string(name));
    const ProfilePtr after = import_table(export_table(before).csv, {}).profile;
    const Meter original(before, before->unit, "original");
    const Meter copy(after, after->unit, "copy");
    CHECK(after->parameter_addressing == before->parameter_addressing);
    CHECK(after->order == before->order);
    std::size_t next = 0;
    for (const Register& value : before->values) {
      if (!value.table) continue;
      INFO(name, " ", value.name);
      const Register& twin = after->values.at(next++);
      check_same(value, twin);
      // A formula's inputs are exported as the wire rounds them, which may move it by one step.
      const double steps =
          (twin.number_in(copy.contents(twin)) - value.number_in(original.contents(value))) / value.codec.scale;
      const bool is_rounded = twin.is<Formula>() && !twin.codec.is_float() && std::abs(steps) < 1.5;
      if (!is_rounded) CHECK(to_hex(copy.contents(twin)) == to_hex(original.contents(value)));
    }
    CHECK(next == after->values.size());
  }
}

TEST_CASE("a damaged table gives a profile, or an error in the table's own terms") {
  const std::string clean =
      "address,name,type,length,scale,unit,access,range,min,value,enum\n"
      "0100H-0101H,u,long,2,/10,V,RW,1-247,,5,\n0102H,mode,int,1,1,,W,,0,1,0=a; 1=b\n"
      "0103H,tag,string,2,,,R,,,ab,\n0105H,Reserved,,2,,,,,,,\n0107H,p,float,2,1E-2,,R,,-1,u * 2,\n";
  constexpr std::string_view alphabet = "0129,,.-/\"'\n;=xeH \xE5";
  std::uint64_t state = 1;
  const auto pick = [&](std::size_t bound) { return ((state = state * 6364136223846793005U + 1) >> 33) % bound; };
  for (int round = 0; round < 3000; ++round) {
    std::string text = clean;
    for (std::size_t edits = 1 + pick(3); edits > 0; --edits) {
      const std::size_t at = pick(text.size());
      text.replace(at, pick(2), 1, alphabet[pick(alphabet.size())]);
    }
    INFO(text);
    try {
      const Imported imported = import_table(text, {});
      CHECK_FALSE(imported.profile->values.empty());
    } catch (const InputError& error) {
      CHECK(std::string_view(error.what()).starts_with("the table: "));
    }
  }
}

}  // namespace
}  // namespace metersim::table
