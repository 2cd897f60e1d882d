#include "harness/master/conduct.hpp"

#include <csignal>

#include "harness/report/junit.hpp"
#include "sim/base/text.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

using namespace std::chrono_literals;

/// A master that has sent these PDUs to unit 1 and, unless an ending is given, ended well.
struct Judged {
  Judged(const std::string& meter, const Demands& demands, const std::vector<std::string>& pdus = {},
         LinkKind link = LinkKind::tcp)
      : rig({meter}, link), conduct(rig.bench, demands) {
    rig.bench.add_observer(conduct);
    for (const std::string& pdu : pdus) send(pdu);
  }

  void send(const std::string& pdu) {
    const Bytes length{0, low_byte(hex(pdu).size() + 1)};
    rig.exchange("0001 0000 " + to_hex(length) + " 01 " + pdu);
  }

  [[nodiscard]] std::string report(const Ending& ending = {}) const { return conduct.report(ending, false); }
  [[nodiscard]] std::string junit(const Ending& ending = {}) const { return to_junit(conduct.judge(ending)); }
  [[nodiscard]] std::string verdict(const Ending& ending = {}) const {
    const std::string text = report(ending);
    return std::string(split(trim(text), '\n').back());
  }

  Rig rig;
  Conduct conduct;
};

std::string write_verdict(const std::string& meter, const std::string& expected, const std::vector<std::string>& pdus) {
  return Judged(meter, {.writes = {expected}}, pdus).verdict();
}

TEST_CASE("a read of the wrong table is a finding") {
  const Judged run("sdm630", {.strict = true}, {"03 0034 0002"});
  CHECK_CONTAINS(run.report(), "reads of the wrong table [wrong_table]: 1");
  CHECK(run.verdict() == "FAIL conduct: 1 finding under --strict");
  CHECK(Judged("sdm630", {.strict = true}, {"04 0034 0002"}).verdict() == "PASS");
}

TEST_CASE("a write that the meter replaces passes, and the verdict says what it held") {
  const Judged run("em340", {.writes = {"unit_id=248"}}, {"06 2000 00F8"});
  CHECK(run.verdict() == "PASS; but em340@1 did not keep the write of unit_id=248: it then held 1");
  CHECK_CONTAINS(run.junit(), "<system-out>but em340@1 did not keep");
  CHECK(write_verdict("em340", "unit_id=1", {"06 2000 00F8"}) == "FAIL expect-write unit_id=1: never written");
  CHECK(write_verdict("em340", "unit_id", {"06 2000 00F8", "06 2000 0005"}) == "PASS");
}

TEST_CASE("a variable is expected through the register that shows it") {
  CHECK(write_verdict("em340", "unit_id=5", {"06 2000 0005"}) == "PASS");
  CHECK(write_verdict("em340", "baud_rate=19200", {"06 2001 0002"}) == "PASS");
  CHECK(write_verdict("em340", "baud_rate=19200", {"06 2001 0003"}).starts_with("FAIL"));
  CHECK(Judged("em340", {.reads = {"unit_id"}}, {"03 2000 0001"}).verdict() == "PASS");
}

TEST_CASE("a number counts as written once all its words are") {
  const std::string low = "06 112C 00C8";
  const std::string high = "06 112D 0000";
  CHECK(write_verdict("em24", "ct_ratio=20", {low, high}) == "PASS");
  CHECK(write_verdict("em24", "ct_ratio=20", {high, low}) == "PASS");
  CHECK(write_verdict("em24", "ct_ratio", {low, high}) == "PASS");
  CHECK(write_verdict("em24", "ct_ratio=30", {low, high}) == "FAIL expect-write ct_ratio=30: never written");
  CHECK(write_verdict("em24", "ct_ratio=20", {low}).ends_with("never written whole, only a part of it"));
  CHECK(write_verdict("em24", "ct_ratio", {low, low}).ends_with("never written whole, only a part of it"));
}

TEST_CASE("a part of a text counts as a write, but not as a write of a given text") {
  const std::string meter = METERSIM_SOURCE_DIR "/tests/harness/master/labelled.json";
  CHECK(write_verdict(meter, "label", {"06 0000 4142"}) == "PASS");
  CHECK(write_verdict(meter, "label=ABCD", {"06 0000 4142"}).starts_with("FAIL"));
  CHECK(write_verdict(meter, "label=ABXY", {"06 0000 4142", "06 0001 5859"}) == "PASS");
  CHECK(write_verdict(meter, "1:mode: day, night", {"41"}) == "PASS");
}

TEST_CASE("an address with two values is warned of, and the verdict names the one that counts") {
  const Judged holding("sdm630", {.reads = {"0x0"}}, {"03 0000 0002"});
  CHECK_CONTAINS(holding.conduct.warnings(), "it is taken as demand_time (holding table), not voltage_a (input table)");
  CHECK(holding.verdict() == "PASS; 0x0 was read as demand_time (holding table)");
  CHECK(Judged("sdm630", {.reads = {"0x0"}}, {"04 0000 0002"}).verdict() ==
        "FAIL expect-read 0x0: never read; the address is taken as demand_time (holding table)");
  CHECK_CONTAINS(Judged("em24", {.reads = {"0xB"}}).conduct.warnings(), "not model_code (holding table, exact read)");
  CHECK(Judged("sdm630", {.reads = {"0x34", "voltage_a"}, .writes = {"0x2"}}).conduct.warnings().empty());
}

TEST_CASE("a command can be expected as a write") {
  const Judged run("pzem-004t", {.writes = {"clear energy", "1:clear energy"}}, {"42"});
  CHECK_CONTAINS(run.report(), "written: clear energy\nPASS\n");
  CHECK(write_verdict("pzem-004t", "calibrate", {"42", "41 3721"}) == "FAIL expect-write calibrate: never written");
  const auto problem = [](const Demands& demands) { return error_of([&] { Judged("pzem-004t", demands); }); };
  CHECK_CONTAINS(problem({.writes = {"clear energy=1"}}), "a command has no value to expect");
  CHECK_CONTAINS(problem({.reads = {"clear energy"}}), "use --expect-write");
  CHECK_CONTAINS(problem({.writes = {"clear enrgy"}}), "did you mean \"clear energy\"?");
  CHECK_CONTAINS(problem({.writes = {"2:clear energy"}}), "no meter has unit id 2");
}

const std::string good_read = "03 0100 0002";
const std::string half_read = "03 0101 0001";
const std::string hole_read = "03 7000 0001";
const Ending stopped{.kind = Ending::Kind::stopped, .took = 10s};

TEST_CASE("an allowed finding is shown, and only the others fail under --strict") {
  const Demands demands{.strict = true, .allowed = {"bad_crc, half_read"}};
  Judged run("ohr-d23", demands, {half_read, half_read});
  CHECK_CONTAINS(run.report(), "half reads [half_read]: 2 (allowed)\n");
  CHECK(run.verdict() == "PASS; with 2 allowed findings");
  CHECK_CONTAINS(run.junit(), "<system-out>with 2 allowed findings<");
  run.send(hole_read);
  CHECK_CONTAINS(run.report(), "reads of unmapped addresses [unmapped_read]: 1\n");
  CHECK(run.verdict() == "FAIL conduct: 1 finding under --strict");
  CHECK(Judged("ohr-d23", {}, {half_read}).verdict() == "PASS; with findings that --strict would fail");
}

TEST_CASE("only a finding can be allowed") {
  const auto problem = [](const std::string& list) { return error_of([&] { Judged("dw8", {.allowed = {list}}); }); };
  CHECK(problem("junk,half_raed") == "--allow half_raed: there is no such finding; did you mean \"half_read\"?");
  CHECK_CONTAINS(problem("injected"), "there is no such finding");
  CHECK_CONTAINS(problem(""), "there is no such finding");
  CHECK(problem("write_values,not_recorded") == "no error");
}

TEST_CASE("a run with no request has tested nothing") {
  Judged run("ohr-d23", {});
  CHECK(run.verdict() == "NOT TESTED: no request reached the bus, so nothing was tested");
  CHECK_CONTAINS(run.junit(), R"(tests="2" failures="0" errors="0" skipped="2")");
  CHECK(run.verdict({.code = 3}) == "FAIL command: exit status 3");
  run.rig.exchange("FF FF FF");
  CHECK(run.verdict().starts_with("NOT TESTED: no valid request reached the bus"));
  CHECK(Judged("ohr-d23", {.traffic = true}).verdict() == "FAIL expect-traffic: no request reached the bus");
  CHECK(Judged("ohr-d23", {.traffic = true}, {good_read}).verdict() == "PASS");
}

TEST_CASE("requests that reach no meter have tested nothing") {
  Judged run("ohr-d23@2", {.traffic = true}, {good_read});
  CHECK(run.verdict() == "FAIL expect-traffic: 1 request, but none reached a meter");
  CHECK(Judged("ohr-d23", {.traffic = true}, {half_read}).verdict().starts_with("PASS"));
}

TEST_CASE("a fault that never fired was not tested") {
  for (const bool expects_traffic : {false, true}) {
    Judged run("ohr-d23", {.traffic = expects_traffic});
    run.rig.bench.add_fault(parse_fault("silence:nth=2"));
    run.send(good_read);
    const std::string start = expects_traffic ? "FAIL fault silence:nth=2" : "NOT TESTED";
    CHECK(run.verdict() == start + ": silence:nth=2 never fired");
    CHECK_CONTAINS(run.junit(), expects_traffic ? "<failure message=\"silence" : "<skipped message=\"silence");
    run.send(good_read);
    CHECK(run.verdict() == "PASS");
  }
}

TEST_CASE("a daemon is judged by whether it lasted") {
  const Judged run("ohr-d23", {.lifetime = 10s}, {good_read});
  CHECK(run.report(stopped).starts_with("metersim: 1 request; stopped after 10 s\n"));
  CHECK(run.verdict(stopped) == "PASS");
  CHECK(run.verdict({.took = 2s}) == "PASS; the command ended after 2.000 s, before the 10 s of --for");
  CHECK(run.verdict({.code = 3, .took = 2s}) == "FAIL command: exit status 3 after 2.000 s, before the 10 s of --for");
  const auto stopped_by = [&](int signal) { return run.verdict({Ending::Kind::stopped, 0, 10s, signal}); };
  CHECK(stopped_by(SIGTERM) == "PASS");
  CHECK(stopped_by(SIGKILL) == "PASS; the command did not end within 2 s of SIGTERM, and was killed");
  CHECK(stopped_by(SIGSEGV) == "PASS; the command died of SIGSEGV while it was stopping");
}

TEST_CASE("a frame that the stop cuts off, at any byte, is no finding") {
  const std::vector<std::pair<LinkKind, Bytes>> frames{
      {LinkKind::tcp, hex("0001 0000 0006 01 03 0100 0002")},
      {LinkKind::pty, hex("01 03 0100 0002 C5F7")},
      {LinkKind::pty, hex("01 10 0904 0001 02 0005 0000")},
      {LinkKind::pty, hex("FEFEFEFE 68 AAAAAAAAAAAA 68 11 04 33343435 B1 16")},
      {LinkKind::pty, bytes_of(":010301000002F9\r\n")}};
  for (const auto& [link, frame] : frames) {
    for (std::size_t size = 1; size < frame.size(); ++size) {
      const ByteView start = ByteView(frame).first(size);
      INFO(to_hex(start));
      Judged run("ohr-d23", {.strict = true}, {}, link);
      run.rig.link.write(start);
      run.conduct.note_stop();
      run.rig.link.wait_until_idle();
      CHECK_CONTAINS(run.report(stopped), "stopping the command truncated 1 frame, which is not a finding\nNOT TESTED");
    }
  }
}

TEST_CASE("the stop excuses no other broken frame") {
  Judged run("ohr-d23", {.strict = true}, {}, LinkKind::pty);
  run.rig.exchange("01 03 01");
  run.conduct.note_stop();
  run.rig.exchange("01 03 0100 0002 FFFF");
  run.rig.link.exchange(bytes_of("hello, world"));
  CHECK(run.verdict(stopped) == "FAIL conduct: 3 findings under --strict");
}

}  // namespace
}  // namespace metersim::test
