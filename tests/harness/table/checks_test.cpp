// An import checks its result against the table: it is right, asks for a flag, or names its doubt.

#include <doctest/doctest.h>

#include "tests/support/imported.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

using table::Field;

TEST_CASE("factors of 10 and 100 are a question, and fractions are not") {
  const std::string gains = "address,type,gain\n0,u16,10\n1,u16,100\n";
  CHECK_CONTAINS(registers_in(gains), "2300 may mean 230 (--scale divides) or 23000 (--scale multiplies)");
  CHECK(registers_in(gains, {.scale_divides = true}) == "0 u16 x0.1, 1 u16 x0.01");
  CHECK(registers_in(gains, {.scale_divides = false}) == "0 u16 x10, 1 u16 x100");
  CHECK(registers_in("address,type,gain\n0,u16,0.1\n1,u16,10\n") == "0 u16 x0.1, 1 u16 x10");
  CHECK(registers_in("address,type,division factor\n0,u16,10\n") == "0 u16 x0.1");
}

TEST_CASE("a scale of small whole numbers may be exponents") {
  const std::string text = "address,type,scale\n0,u16,-1\n1,u16,0\n2,u16,2\n";
  CHECK_CONTAINS(registers_in(text), "--column exponent=C");
  CHECK(registers_in(text, {.columns = {{Field::exponent, "C"}}}) == "0 u16 x0.1, 1 u16, 2 u16 x100");
}

TEST_CASE("a column with an unknown title is read by its cells, or asked about") {
  CHECK(registers_in("address,name,aa,bb,cc\n0,u,float,RO,input\n2,i,int16,RO,input\n") == "input:0 f32, input:2 i16");
  const std::string text = "address,name,k\n0,u,10\n1,i,1000\n";
  CHECK_CONTAINS(registers_in(text), "--column divisor=C");
  CHECK(registers_in(text, {.columns = {{Field::scale, ""}}}) == "0 u16, 1 u16");
  CHECK_CONTAINS(doubts_in("address,name,k\n0,u,yes\n1,i,no\n"), "title it Writable");
  CHECK_CONTAINS(doubts_in("address,type,size,nr of registers\n0,u16,1,6\n8,u16,1,1\n"), "may give another length");
}

TEST_CASE("display decimals scale integers only") {
  CHECK(registers_in("address,type,decimals\n0,float,2\n2,int16,2\n") == "0 f32, 2 i16 x0.01");
  CHECK(registers_in("address,type,resolution\n0,float,0.1\n2,int16,0.1\n") == "0 f32, 2 i16 x0.1");
  CHECK(registers_in("address,type,scale\n0,float,0.1\n") == "0 f32 x0.1");
}

TEST_CASE("a scale is in the value's own unit, and an accuracy is no scale") {
  CHECK(registers_in("address,type,scale,unit\n0,u16,100 mV,V\n1,u16,10 Wh,kWh\n2,u16,0.1 kW,W\n") ==
        "0 u16 x0.1, 1 u16 x0.01, 2 u16 x100");
  CHECK(registers_in("address,type,unit,accuracy\n0,u16,V,0.5%\n") == "0 u16");
  CHECK(registers_in("address,type,format\n0,u16,FIX2\n1,u16,ENUM\n") == "0 u16 x0.01, 1 u16");
}

TEST_CASE("rows beside a merged scale are a doubt, above it and below") {
  CHECK_CONTAINS(doubts_in("address,type,scale,unit\n0,u16,,V\n1,u16,0.1,V\n2,u16,,V\n3,u16,,Hz\n"),
                 "rows 2, 4: no scale given");
}

TEST_CASE("a width in another script is a type, and no function code") {
  CHECK(registers_in("地址,名称,数据类型\n0,电压,16位\n1,电能,32位\n") == "0 u16, 1 u32");
  CHECK(registers_in("address,name,x\n0,a,16 S\n1,b,32\n3,c,16\n") == "0 i16, 1 u32, 3 u16");
}

TEST_CASE("the byte order may stand in a column or a remark") {
  CHECK(registers_in("address,type,word order\n0,f32,little\n2,f32,big\n") == "0 f32 CDAB, 2 f32");
  CHECK(registers_in("address,type,notes\n0,u32,low word first\n2,u32,\n") == "0 u32 CDAB, 2 u32");
}

TEST_CASE("addresses two apart need a width") {
  CHECK_CONTAINS(registers_in("address,name\n0,a\n2,b\n4,c\n"), "--type f32");
  CHECK(registers_in("address,name\n0,a\n2,b\n4,c\n", {.type = Type::u16}) == "0 u16, 2 u16, 4 u16");
  CHECK_CONTAINS(registers_in("address,type\n0,int\n2,int\n4,int\n"), "--map-type int=i32");
  CHECK(registers_in("address,type\n0,int\n2,int\n4,int\n", {.types = {{"int", "i32/10"}}}) ==
        "0 i32 x0.1, 2 i32 x0.1, 4 i32 x0.1");
  CHECK_CONTAINS(doubts_in("address,name\n0,a\n6,b\n12,c\n70,d\n"), "room for two registers");
  CHECK_CONTAINS(doubts_in("address,name\n0,a\n1,b\n2,c\n4,d\n"),
                 "row 4: no type given, so u16 is used, but the next address is 2 higher");
}

TEST_CASE("a range that the type cannot hold is never passed over") {
  CHECK_CONTAINS(registers_in("address,type,range\n0,uint16,0-999999\n"),
                 "u16 with the scale 1 cannot hold 0 to 999999");
  CHECK_CONTAINS(registers_in("address,type,range\n0,uint16,-50~50\n"), "--map-type");
  CHECK_CONTAINS(registers_in("address,type,scale,range\n0,u16,0.01,0-50000\n"), "--raw-values");
  CHECK(registers_in("address,type,range\n0,word,-50~50\n1,int,0-65535\n2,uint16,0 to 65536\n") ==
        "0 i16, 1 u16, 2 u16");
}

TEST_CASE("high and low rows are one value, in the order of the rows") {
  CHECK(registers_in("address,name,unit\n0,Energy low word,0.1kWh\n1,Energy high word,\n") == "0 u32 CDAB x0.1");
  CHECK(registers_in("address,name,type\n0,电能高位,int16\n1,电能低位,uint16\n") == "0 i32");
  CHECK(registers_in("address,name,scale\n0,E high word,6553.6\n1,E low word,0.1\n") == "0 u32 x0.1");
  CHECK(registers_in("address,name,unit\n0,E high word,MWh\n1,E low word,kWh\n") == "0 u16, 1 u16");
  const std::string unclear = "address,name\n0,Hours H\n1,Hours L\n";
  CHECK_CONTAINS(registers_in(unclear), "--high-low join");
  CHECK(registers_in(unclear, {.joins_halves = true}) == "0 u32");
  CHECK(registers_in(unclear, {.joins_halves = false}) == "0 u16, 1 u16");
  CHECK(registers_in("address,name\n0,Alarm limit high\n1,Alarm limit low\n") == "0 u16, 1 u16");
  CHECK_CONTAINS(doubts_in("address,name\n0,Power high word\n1,Speed\n"), "no other half is beside it");
}

TEST_CASE("rows of bits become one register that names them") {
  const auto profile =
      table::import_table("address,name,type\n7,Status,u16\n7.0,Running,bit\n7.12,Tripped,bit\n7.13,Tripped,bit\n", {})
          .profile;
  REQUIRE(profile->values.size() == 1);
  CHECK(profile->values[0].show(Bytes{0x30, 0x01}) == "0x3001 (Running, Tripped, Tripped (bit 13))");
  const std::string mixed = "address,type\n0,float\n2,float\n9,bool\n";
  CHECK_CONTAINS(registers_in(mixed), "--map-type bool=coil");
  CHECK(registers_in(mixed, {.types = {{"bool", "discrete"}}}) == "0 f32, 2 f32, discrete:9 bit");
}

TEST_CASE("a register that is named like a bit and listed twice stays a register") {
  const auto profile = table::import_table("address,name,type\n210,D2-DA,f32\n210,D2-DA,f32\n", {}).profile;
  REQUIRE(profile->values.size() == 1);
  CHECK(profile->values[0].name == "d2_da");
}

TEST_CASE("a second table is not read as registers") {
  const std::string typed = "Address,Name,Type\n100,Voltage,float\n102,Mode,u16\n";
  CHECK(registers_in(typed + "\nCode,Meaning\n200,off\n201,on\n") == "100 f32, 102 u16");
  CHECK(registers_in(typed + "\n0,off\n1,on\n") == "100 f32, 102 u16");
  CHECK(registers_in(typed + "\nTable 2 Settings\n200,Ratio,u16\n") == "100 f32, 102 u16, 200 u16");
  CHECK(registers_in(typed + "\nInput registers (read only)\n100,Current,float\n") ==
        "100 f32, 102 u16, input:100 f32");
  CHECK(registers_in("Address,Name,Unit\n20,U,V\n21,I,A\nBit,Meaning\n0,Door\n1,Fan\n") == "20 u16, 21 u16");
  CHECK_CONTAINS(doubts_in("Address,Name\n100,Voltage\n101,Mode\n\nCode,Meaning\n200,off\n"),
                 "row 6: skipped as part of another table");
}

TEST_CASE("two forms of an address settle its base and numbering") {
  CHECK(registers_in("Register,Address (hex),Type\n30001,0000,float\n30017,0010,float\n") ==
        "input:0 f32, input:16 f32");
  CHECK(registers_in("Register,Address,Name\n1001,1000,a\n1002,1001,b\n") == "1000 u16, 1001 u16");
  CHECK(registers_in("Address (1-based),Name\n1,a\n2,b\n") == "0 u16, 1 u16");
  CHECK_CONTAINS(registers_in("Address,PLC address,Name\n1,40001,a\n2,40002,b\n"), "--numbering from-1");
  CHECK_CONTAINS(registers_in("Address,Name\n40000,a\n40001,b\n"), "--numbering 4xxxx-from-0");
  CHECK(registers_in("Address,Name\n40000,a\n40001,b\n", {.numbering = table::Numbering::reference_from_zero}) ==
        "0 u16, 1 u16");
}

TEST_CASE("types and addresses show what a length counts") {
  CHECK(registers_in("address,type,size\n0,float,4\n2,int,2\n3,string,8\n") == "0 f32, 2 i16, 3 text[4]");
  CHECK(registers_in("address,type\n0,string[6]\n6,uint16\n") == "0 text[6], 6 u16");
  CHECK(registers_in("address,type\n0,string[6]\n3,uint16\n") == "0 text[3], 3 u16");
  CHECK(registers_in("address,name,type,words\n0,cell,u16,3\n3,sum,u32,2\n") == "0 u16, 1 u16, 2 u16, 3 u32");
}

TEST_CASE("bad rows are skipped on request, and listed") {
  const std::string text = "address,type,default\n0,u16,70000\n1,unit16,\n2,u16,\n3,u16,\n";
  CHECK_CONTAINS(registers_in(text), "--skip-bad-rows imports the rest");
  CHECK(registers_in(text, {.skip_bad_rows = true}) == "0 u16, 2 u16, 3 u16");
  CHECK_CONTAINS(doubts_in(text, {.skip_bad_rows = true}), "row 3: left out: \"unit16\" is not a known type");
  CHECK_CONTAINS(doubts_in(text, {.skip_bad_rows = true}), "row 2: column C \"default\" is left out");
  CHECK_CONTAINS(registers_in("address,type\n0,aa\n1,aa\n2,u16\n", {.skip_bad_rows = true}), "most rows are bad");
  CHECK_CONTAINS(registers_in("address,gain\n0,10\n", {.skip_bad_rows = true}), "--scale divides");
}

TEST_CASE("a clean table leaves no doubt") {
  CHECK(doubts_in("Address,Name,Type,Scale,Unit,Access\n0x0000,Voltage,UINT16,0.1,V,R\n0x0001,Power,INT32,1,W,R\n")
            .empty());
}

}  // namespace
}  // namespace metersim::test
