#include <cmath>

#include "sim/meter/line_setting.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

std::string words_of_value(const Rig& rig, std::string_view name) {
  const Meter& meter = rig.bench.first_bus().meters().front();
  return to_hex(meter.contents(*meter.profile().find(name)));
}

TEST_CASE("a float can be held at NaN or infinity, in IEEE 754's own words") {
  Rig rig{"sdm120"};
  for (const auto& [text, words] : {std::pair{"nan", "7F C0 00 00"},
                                    {"NaN", "7F C0 00 00"},
                                    {"inf", "7F 80 00 00"},
                                    {"-Infinity", "FF 80 00 00"},
                                    {"raw:FFFF FFFF", "FF FF FF FF"}}) {
    rig.set(std::string("voltage=") + text);
    CHECK(words_of_value(rig, "voltage") == words);
  }
  CHECK(to_hex(Codec{Type::f32, ByteOrder::cdab, 2}.encode_not_finite(INFINITY)) == "00 00 7F 80");
  rig.set("voltage=230 + 0");
  CHECK(rig.value("voltage") == "230");
}

TEST_CASE("bad data spoils no other value, and is gone when it is released") {
  Rig rig{"ohr-d23"};
  Rig healthy{"ohr-d23"};
  rig.set("voltage_a=raw:7FFFFFFF");
  rig.set("energy_active_import=raw:0xffffffff");
  CHECK(rig.at_once("01 03 01 00 00 02 C5 F7").starts_with("01 03 04 7F FF FF FF"));
  for (Rig* each : {&rig, &healthy}) each->advance(3600);
  CHECK(words_of_value(rig, "energy_active_import") == "FF FF FF FF");
  CHECK(rig.value("active_power") == healthy.value("active_power"));
  rig.release("voltage_a");
  rig.release("energy_active_import");
  CHECK(rig.value("voltage_a") == "230");
  CHECK(rig.value("energy_active_import") == healthy.value("energy_active_import"));
  CHECK_CONTAINS(error_of([&] { rig.set("voltage_a=nan"); }),
                 "only a float can be nan; give its raw contents, as in voltage_a=raw:7FFFFFFF");
  CHECK_CONTAINS(error_of([&] { rig.set("voltage_a=raw:7FFF"); }), "takes 8 hex digits");
}

TEST_CASE("an address stands for a name, unless it could mean something else") {
  Rig rig{"ohr-d23"};
  int volts = 200;
  for (const std::string address : {"256", "0x100", "0100H", "100h", "40257", "400257"}) {
    rig.set(address + "=" + std::to_string(++volts));
    CHECK(rig.value("voltage_a") == std::to_string(volts));
  }
  CHECK_CONTAINS(error_of([&] { rig.set("257=1"); }), "257 is inside voltage_a");
  CHECK_CONTAINS(error_of([&] { rig.set("30257=1"); }), "no register has the address 30257");
  Rig two_tables{"sdm630"};
  CHECK_CONTAINS(error_of([&] { two_tables.set("0=1"); }),
                 "can mean demand_time (holding table, 0x0000-0x0001) or voltage_a");
  two_tables.set("30001=1");
  CHECK(two_tables.value("voltage_a") == "1");
}

BenchSpec on_line(const std::string& meter, std::string_view line, const std::vector<UserText>& set = {}) {
  BenchSpec spec = spec_of({meter});
  spec.buses.front().line = {parse_line(line), "--line"};
  spec.buses.front().set = set;
  return spec;
}

std::string line_of(const Rig& rig) { return to_text(rig.bench.first_bus().line()); }

TEST_CASE("a line is put into the registers that can hold it") {
  // The codes are the manuals': SDM630 3 is 19200 and 1 is even; EM340 5 is 115200 and 2 is even.
  const Rig sdm(on_line("sdm630", "19200-8E1"));
  CHECK(line_of(sdm) + " " + sdm.value("baud_rate") + " " + sdm.value("parity_stop") == "19200-8E1 3 1");
  CHECK(sdm.bench.warnings().empty());
  const Rig em(on_line("em340", "115200-8E1"));
  CHECK(em.value("baud_rate_register") + " " + em.value("parity_register") == "5 2");
  const Rig dlt645(on_line("ddsu666", "9600-8E1", {{"protocol=1", ""}}));
  CHECK(dlt645.value("dlt645_baud_rate") + " " + dlt645.value("protocol") == "9600 1");
  const Rig modbus(on_line("ddsu666", "2400-8E1"));
  CHECK(modbus.bench.first_bus().meters().front().port().modbus);

  Meter tenths(profile_with(R"("port": {"baud": "rate * 100"},
      "registers": [{"name": "rate", "address": 0, "type": "u16", "value": 96}])"),
               UnitId{1}, "test");
  CHECK(set_line(tenths, parse_line("38400-8N1")).empty());
  CHECK(ask(tenths, "03 0000 0001") == "03 02 01 80");
}

TEST_CASE("a baud rate that a master has saved outranks the line, and stays in the state file") {
  const std::string file = R"({"format": 1, "meters": {"sdm630@1": {"baud_rate": 4}}})";
  const SavedState saved(file, "state.json");
  const Bench bench(on_line("sdm630", "19200-8E1"), saved);
  CHECK(to_text(bench.first_bus().line()) == "38400-8E1");
  CHECK_CONTAINS(bench.warnings().at(0), "sdm630@1 uses 38400-8E1 and not 19200-8E1");
  CHECK_CONTAINS(saved.updated(bench.buses()), R"("baud_rate": 4)");
}

TEST_CASE("an imposed line lasts until the reboot that a written baud rate waits for") {
  Rig rig(on_line("sdm630", "115200-8N1"));
  Meter& meter = rig.bench.first_bus().meters().front();
  CHECK(ask(meter, "10 001C 0002 04 40000000") == "10 00 1C 00 02");  // 2.0, for 9600.
  CHECK(line_of(rig) == "115200-8N1");
  meter.restart();
  CHECK(line_of(rig) == "9600-8N1");
}

TEST_CASE("a line that the registers cannot hold is imposed, with a warning, until a master sets another") {
  Rig rig(on_line("ohr-d23", "57600-8E1"));
  CHECK(line_of(rig) == "57600-8E1");
  REQUIRE(rig.bench.warnings().size() == 1);
  CHECK_CONTAINS(rig.bench.warnings().front(), "its settings say 9600-8N1");
  CHECK(ask(rig.bench.first_bus().meters().front(), "06 0907 0003") == "06 09 07 00 03");  // As it showed.
  CHECK(line_of(rig) == "9600-8E1");
  rig.bench.reset({});
  CHECK(line_of(rig) == "57600-8E1");
  CHECK_CONTAINS(error_of([] { const Rig refused(on_line("ohr-d23", "9600-7E1")); }), "needs 8 data bits");
}

}  // namespace
}  // namespace metersim::test
