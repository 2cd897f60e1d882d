#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/control/api.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

const std::string volts = R"({"name": "volts", "address": 0, "type": "u16", "value": 230})";
const std::string limit = R"({"name": "limit", "address": 1, "type": "u16", "access": "rw", "value": 5})";
const std::string energy = R"({"name": "energy", "address": 2, "type": "u32", "value": 100, "rate": 1})";
constexpr std::string_view read_first = "01 03 00 00 00 01 84 0A";
constexpr std::string_view write_limit_3 = "01 06 00 01 00 03 98 0B";

struct ProfileFile {
  explicit ProfileFile(const std::vector<std::string>& registers) { save(registers); }

  void save(const std::vector<std::string>& registers, const std::string& more = "") const {
    write_atomically(
        path, fmt::format(R"({{"format": 1, "name": "acme", {} "registers": [{}]}})", more, join(registers, ",")));
  }

  TemporaryFolder folder;
  std::string path = folder.file("acme.json");
};

Reload reload(Rig& rig) { return rig.bench.reload(rig.link.now()); }

TEST_CASE("a reload shows what was edited, and keeps what was written, counted and held") {
  const ProfileFile file({volts, limit, energy, R"({"name": "wave", "address": 4, "type": "u16"})"});
  Rig rig{file.path, "dw8@2"};
  CHECK(rig.exchange(write_limit_3) == write_limit_3);
  rig.advance(50);
  rig.set("wave=t");
  rig.advance(10);
  file.save({R"({"name": "wave", "address": 9, "type": "u16"})",
             R"({"name": "energy", "address": 2, "type": "u32", "scale": 0.1, "value": 100, "rate": 2})", limit,
             R"({"name": "volts", "address": 0, "type": "u16", "value": 1})"});
  const Reload done = reload(rig);
  CHECK(done.to_json() == R"({"reloaded": ["acme@1"], "warnings": []})");
  CHECK(rig.exchange(read_first) == "01 03 02 00 01 79 84");
  CHECK(rig.value("limit") == "3");
  CHECK(rig.value("energy") == "160");
  rig.advance(5);
  CHECK(rig.value("energy") == "170");
  CHECK(rig.value("wave") == "15");
}

TEST_CASE("a counter starts anew when its starting value is edited, and a new one starts now") {
  const ProfileFile file({energy});
  Rig rig{file.path};
  rig.advance(50);
  file.save({R"({"name": "energy", "address": 2, "type": "u32", "value": 7, "rate": 1})",
             R"({"name": "hours", "address": 4, "type": "u32", "rate": 1})"});
  CHECK(join(reload(rig).warnings, "") == "acme@1: energy=150 is dropped: its starting value was edited");
  rig.advance(1);
  CHECK(rig.value("energy") == "8");
  CHECK(rig.value("hours") == "1");
}

TEST_CASE("a broken file changes nothing") {
  const ProfileFile file({volts});
  BenchSpec spec = spec_of({file.path, "dw8@2"});
  spec.clock_speed = 1e6;
  Rig rig(spec);
  file.save({R"({"name": "volts", "address": 0, "type": "u17"})"});
  CHECK_CONTAINS(reload(rig).error, "acme.json:1: registers[0](volts).type");
  file.save({volts}, R"("unit_id": 2,)");
  CHECK_CONTAINS(reload(rig).error, "unit id 2 is given twice");
  file.save({R"json({"name": "volts", "address": 0, "type": "u16", "value": "sine(1, 2)"})json"});
  CHECK_CONTAINS(reload(rig).error, "the clock can run at up to");
  CHECK(rig.value("volts") == "230");
}

TEST_CASE("state that no longer fits is named and dropped, and a reset still works") {
  const ProfileFile file({volts, limit, energy});
  BenchSpec spec = spec_of({file.path});
  spec.buses.front().set = {{"volts=200", ""}, {"energy=9", ""}};
  spec.faults = {parse_fault("silence:register=volts")};
  Rig rig(spec);
  CHECK(rig.exchange(write_limit_3) == write_limit_3);
  rig.release("energy");
  file.save({R"({"name": "limit", "address": 1, "type": "u16", "access": "rw", "min": 4, "value": 5})", energy});
  const std::string warnings = join(reload(rig).warnings, "\n");
  CHECK_CONTAINS(warnings, "acme@1: limit=3 is dropped: it now takes at least 4");
  CHECK_CONTAINS(warnings, "acme@1: volts=200 is no longer held");
  CHECK_CONTAINS(warnings, "fault silence:register=volts: no meter has volts");
  rig.advance(1);
  CHECK(rig.value("energy") == "10");
  rig.bench.reset(rig.link.now());
  rig.advance(1);
  CHECK(rig.value("energy") == "9");
}

TEST_CASE("a reload is refused if the state file would lose by it") {
  const ProfileFile file({volts, limit, energy});
  BenchSpec spec = spec_of({file.path});
  spec.state = "state.json";
  Rig rig(spec);
  CHECK(rig.exchange(write_limit_3) == write_limit_3);
  rig.set("volts=raw:FFFF");
  file.save({volts});
  const std::string error = reload(rig).error;
  CHECK_CONTAINS(error, "limit=3 is dropped: the profile no longer has it");
  CHECK_CONTAINS(error, "energy=100 is dropped");
  CHECK_CONTAINS(error, "state.json would lose that");
  file.save({volts, limit, energy}, R"("unit_id": 2,)");
  CHECK_CONTAINS(reload(rig).error, "its id would be acme@2");
  file.save({energy, limit, volts});
  CHECK(reload(rig).error.empty());
  CHECK(rig.value("limit") + " " + rig.value("volts") == "3 65535");
}

TEST_CASE("the journal, the counts and an open event stream outlast a reload") {
  const ProfileFile file({volts, limit});
  Activity activity;
  Rig rig{file.path};
  rig.bench.add_observer(activity);
  Api api(rig.bench, activity);
  const auto call = [&](const std::string& method, const std::string& target) {
    return api.handle({method, target}, {});
  };
  const auto events = call("GET", "/v1/events?meter=acme@1").stream;
  static_cast<void>(rig.exchange(read_first));
  static_cast<void>(rig.exchange(write_limit_3));
  static_cast<void>(events->next({}));
  file.save({limit, energy, R"({"name": "amps", "address": 0, "type": "u16"})"});
  CHECK_CONTAINS(call("POST", "/v1/reload").body, R"("reloaded": ["acme@1"])");
  CHECK_CONTAINS(call("GET", "/v1/journal").body, "volts=230");
  const std::string piece = events->next({}).text;
  CHECK_CONTAINS(piece, "event: reload\n");
  CHECK_CONTAINS(piece, R"("name": "amps")");
  const Meter& meter = rig.bench.first_bus().meters().front();
  CHECK(activity.coverage.use_of(meter, *meter.profile().find("limit")).writes == 1);
  static_cast<void>(rig.exchange(read_first));
  CHECK(activity.coverage.use_of(meter, *meter.profile().find("limit")).writes == 1);
  CHECK(activity.coverage.use_of(meter, *meter.profile().find("amps")).reads == 1);

  write_atomically(file.path, "{");
  CHECK(call("POST", "/v1/reload").status == http::Status::bad_request);
  CHECK_CONTAINS(call("GET", "/v1/events").stream->next({}).text, "event: reload\ndata: {\"error\": ");
}

TEST_CASE("reloading a profile that has not changed changes no value, then or later") {
  for (const std::string_view name : builtin_profile_names()) {
    CAPTURE(name);
    const TemporaryFolder folder;
    write_atomically(folder.file("same.json"),
                     fmt::format(R"({{"format": 1, "name": "same", "extends": "{}"}})", name));
    Rig reloaded{folder.file("same.json")};
    Rig untouched{folder.file("same.json")};
    for (Rig* rig : {&reloaded, &untouched}) rig->advance(4000.05);
    CHECK(reload(reloaded).to_json() == R"({"reloaded": ["same@1"], "warnings": []})");
    for (const double seconds : {0, 900}) {
      for (Rig* rig : {&reloaded, &untouched}) rig->advance(seconds);
      for (const Register& value : untouched.bench.first_bus().meters().front().profile().values)
        CHECK_MESSAGE(reloaded.value(value.name) == untouched.value(value.name), value.name);
    }
  }
}

}  // namespace
}  // namespace metersim::test
