#include "harness/decode/summary.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "tests/support/pasted.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test::pasted {
namespace {

std::string summary_of(const std::string& log, const std::vector<std::string>& meters = {}) {
  const Pasted pasted(log);
  Decoder decoder(meters);
  Summary summary;
  for (const Recorded& exchange : pasted.exchanges) {
    Decoded decoded(exchange);
    decoder.interpret(decoded);
    summary.add(decoded);
  }
  return summary.text(pasted.reading, {.trace = "field.log"}, false);
}

std::string asked(const std::string& request, const std::string& received) {
  return "TX " + request + "\n" + (received.empty() ? "timeout" : "RX " + received) + "\n";
}

void check_cause(const std::string& log, const std::string& cause, const std::string& certainty,
                 const std::string& faults) {
  const std::string text = summary_of(log);
  CAPTURE(text);
  const std::size_t title = text.find("Likely cause: " + cause);
  REQUIRE(title != text.npos);
  CHECK(text.find("\n  how sure  " + certainty + "\n") == text.find('\n', title));
  CHECK(text.find("metersim serve --trace field.log") != text.npos);
  CHECK(text.ends_with(faults + "\n"));
}

const std::string good = asked(ask, answer);
const std::string illegal_address = "01 83 02 C0 F1";
const std::string illegal_value = "01 83 03 01 31";

TEST_CASE("each cause is named, with how sure it is and a fault that does the same") {
  const std::string echoed = asked(ask, ask + " " + answer);
  check_cause(echoed + echoed, "the adapter echoes", "almost sure", "--fault echo");
  check_cause(echoed, "the adapter echoes", "likely", "--fault echo");
  const std::string glitch = asked(ask, "00 " + answer + " FF");
  check_cause(good + glitch + good + glitch, "the line has no bias", "likely",
              "--fault noise:before=00,after=FF,every=2");
  check_cause(good + glitch + good + glitch + good, "the line has no bias", "likely",
              "--fault noise:before=00,after=FF,every=2");
  const std::string garbage = asked(ask, "7F 7E FF EB 75");
  check_cause(garbage + garbage, "wrong line settings:", "likely",
              "--fault truncate:keep=0 --fault noise:before=7F7EFFEB75");
  check_cause(asked(ask, "") + asked(ask, ""), "wrong line settings, unit id", "possible", "--fault silence");
  check_cause(asked(ask, "16 04 00 48 00 03 33 3A " + answer), "a second master", "almost sure",
              "--fault noise:before=160400480003333A");
  check_cause(good + asked("01 03 01 01 00 02 94 37", illegal_address), "the addresses are off by one", "likely",
              "--fault exception:code=2,address=0x0102");
  check_cause(good + asked("01 03 01 00 00 64 45 DD", illegal_value), "a read is over the device's limit", "likely",
              "--fault exception:code=3,address=0x0163");
  check_cause(asked("01 03 00 00 00 C8 44 5C", illegal_value), "a read is over", "almost sure", "address=0x00C7");
}

TEST_CASE("a timeout is compared with the latency that was measured") {
  const std::string log =
      "10:00:00.000 TX 00 01 00 00 00 06 01 03 01 00 00 02\n10:00:00.500 TX 00 02 00 00 00 06 01 03 01 00 00 02\n"
      "10:00:00.800 RX 00 01 00 00 00 03 01 83 06\n10:00:00.810 RX 00 02 00 00 00 07 01 03 04 00 00 5A 64\n";
  check_cause(log, "the master's timeout is shorter", "likely", "--fault delay:ms=800,nth=1");
  CHECK(summary_of(log).find("as little as 500.0 ms, and replies took up to 800.0 ms") != std::string::npos);
}

TEST_CASE("no cause is named without evidence for it") {
  for (const std::string& log :
       {asked(ask, illegal_address), good + asked(ask, "7F 7E FF EB 75"), asked(ask, "41 " + answer),
        good + asked("01 03 01 00 00 64 45 DD", ""), "TX " + ask}) {
    CAPTURE(log);
    CHECK(summary_of(log).find("The trace does not show the cause.") != std::string::npos);
  }
  CHECK(summary_of(asked("01 03 01 01 00 02 94 37", illegal_address), {"ohr-d23"})
            .find("off by one\n  how sure  likely") != std::string::npos);
}

TEST_CASE("pieces are a problem only after a long pause, or when the master gave up") {
  const auto in_pieces = [](const std::string& second_time, const std::string& then) {
    return summary_of("10:00:00.000 TX " + ask + "\n10:00:00.020 RX 01 03 04\n10:00:00." + second_time +
                      " RX 00 00 5A 64 C1 78\n" + then);
  };
  CHECK(in_pieces("036", "").starts_with("Nothing is wrong in 1 exchange."));
  CHECK(in_pieces("220", "").starts_with("Something is wrong in 1 of 1 exchange:\n  split"));
  CHECK(in_pieces("036", "10:00:00.037 CRC error\n").starts_with("Something is wrong"));
}

TEST_CASE("pipelined Modbus TCP requests are no problem") {
  CHECK(summary_of(
            "10:00:00.000 TX 00 01 00 00 00 06 01 03 01 00 00 01\n10:00:00.001 TX 00 02 00 00 00 06 01 03 01 01 00 01\n"
            "10:00:00.030 RX 00 01 00 00 00 05 01 03 02 00 00\n10:00:00.060 RX 00 02 00 00 00 05 01 03 02 5A 64\n")
            .starts_with("Nothing is wrong in 2 exchanges."));
}

TEST_CASE("a master that pipelines has surely timed out only if it asks the same again") {
  const auto followed_by_read_of = [](const std::string& address) {
    return summary_of(
        "10:00:00.000 TX 00 01 00 00 00 06 01 03 01 00 00 01\n10:00:00.001 TX 00 02 00 00 00 06 01 03 01 01 00 01\n"
        "10:00:00.200 TX 00 03 00 00 00 06 01 03 " +
        address +
        " 00 01\n"
        "10:00:00.230 RX 00 01 00 00 00 05 01 03 02 00 00\n10:00:00.260 RX 00 02 00 00 00 05 01 03 02 5A 64\n"
        "10:00:00.290 RX 00 03 00 00 00 05 01 03 02 5A 64\n");
  };
  CHECK(followed_by_read_of("01 03").starts_with("No fault shows in 3 exchanges, but this is in doubt:"));
  CHECK_CONTAINS(followed_by_read_of("01 03"), "2 replies were slow; check that its timeout is over 259.0 ms");
  CHECK(followed_by_read_of("01 01").starts_with("Something is wrong in 1 of 3 exchanges:\n  late"));
}

/// Lines of a Modbus TCP log, `ms` after its start. Each id asks for a register of its own.
std::string line_at(int ms, const std::string& text) {
  return fmt::format("10:00:{:02}.{:03} {}\n", ms / 1000, ms % 1000, text);
}
std::string request_at(int ms, int id) {
  return line_at(ms, fmt::format("TX 00 {0:02X} 00 00 00 06 01 03 01 {0:02X} 00 01", id));
}
std::string reply_at(int ms, int id) { return line_at(ms, fmt::format("RX 00 {:02X} 00 00 00 05 01 03 02 5A 64", id)); }

TEST_CASE("the last request of a batch is in doubt too, if its reply is slow") {
  CHECK_CONTAINS(summary_of(request_at(0, 1) + request_at(1, 2) + reply_at(5, 1) + reply_at(501, 2)),
                 "1 reply was slow; check that its timeout is over 500.0 ms");
}

TEST_CASE("a logged timeout holds for each request of a batch that was still open") {
  const std::string batch = request_at(0, 1) + request_at(1, 2) + request_at(2, 3) + reply_at(5, 1);
  CHECK(summary_of(batch + line_at(42, "ERROR request timed out") + reply_at(80, 2) + reply_at(81, 3))
            .starts_with("Something is wrong in 2 of 3 exchanges:\n  late  2  #2 (line 2), #3 (line 3)"));
}

TEST_CASE("an error in the log is never passed over") {
  CHECK(summary_of(request_at(0, 1) + reply_at(5, 1) + line_at(6, "ERROR request timed out"))
            .starts_with("No fault shows in 1 exchange, but this is in doubt:\n  1 exchange has an error in the log"));
}

TEST_CASE("errors are known by the words of the usual libraries") {
  for (const std::string line :
       {"minimalmodbus.NoResponseError: No communication with the instrument (no answer)",
        "minimalmodbus.InvalidResponseError: Checksum error in rtu mode",
        "Modbus Error: [Invalid Message] Incomplete message received, expected at least 8 bytes (0 received)",
        "ERROR timed out on unit 12", "ERROR no response, 0 CRC errors so far", "0 timeouts, 3 CRC errors so far",
        "Temperature: 26.3 °C\nERROR timed out", "[V][modbus:043]: Stop waiting for response from 2",
        R"(Poll error code: {"err":"timeout","timeout":5000})"}) {
    CAPTURE(line);
    CHECK_CONTAINS(summary_of(good + line + "\n"), "has an error in the log");
  }
  for (const std::string line : {"0 timeouts, 0 CRC errors", "done: no timeout, no CRC error", "Timeout: 1000 ms"}) {
    CAPTURE(line);
    CHECK(summary_of(good + line + "\n").starts_with("Nothing is wrong"));
  }
}

TEST_CASE("a master that moves on after a stale reply does not pipeline, and shows its timeout only before that") {
  const std::string text =
      summary_of(request_at(0, 1) + request_at(1000, 2) + reply_at(1200, 1) + request_at(1201, 3) + reply_at(1202, 2) +
                 request_at(1203, 4) + reply_at(1204, 3) + reply_at(1205, 4) + request_at(2000, 5) +
                 request_at(3000, 6) + reply_at(3100, 5) + reply_at(3101, 6));
  CHECK_CONTAINS(text, "late  3  #1 (line 1), #2 (line 2), #5 (line 9)");
  CHECK_CONTAINS(text, "stopped waiting after as little as 1000.0 ms");
}

TEST_CASE("one pair of requests among many timeouts does not excuse the later ones") {
  std::string log = request_at(0, 1);
  for (int id = 2; id <= 14; ++id) log += request_at((id - 2) * 1000 + 1, id);
  CHECK_CONTAINS(summary_of(log + reply_at(12100, 13) + reply_at(12101, 14)), "#13 (line 13)");
}

TEST_CASE("what happens within one latency of a trace's edge is in doubt") {
  const std::string middle = request_at(1000, 2) + reply_at(1050, 2);
  CHECK_CONTAINS(
      summary_of(middle + request_at(2000, 3) + request_at(2001, 4) + request_at(2002, 5) + reply_at(2010, 5)),
      "2 requests near the end may have been answered after the trace ends");
  CHECK(summary_of(request_at(0, 1) + middle).find("in doubt") == std::string::npos);
  CHECK_CONTAINS(summary_of(request_at(0, 1) + reply_at(1, 99) + reply_at(50, 1) + middle), "before the trace begins");
  CHECK(summary_of(middle + request_at(2000, 3) + reply_at(2001, 99)).find("in doubt") == std::string::npos);
}

TEST_CASE("a clean verdict comes only without doubt") {
  CHECK(summary_of(good + "RX 01 03 0O 00\n")
            .starts_with("No fault shows in 1 exchange, but this is in doubt:\n  1 place"));
  CHECK(summary_of(write + "\n" + write)
            .starts_with("No fault shows in 1 exchange, but this is in doubt:\n  1 frame's direction"));
  CHECK(summary_of("RX " + answer).find("the trace shows no request") != std::string::npos);
  CHECK(summary_of(good + "TX " + ask).find("may have been answered after the trace ends") != std::string::npos);
}

TEST_CASE("a read of the wrong table is a problem, though it was answered") {
  const std::string text = summary_of(asked("01 03 00 34 00 02 85 C5", "01 03 04 00 00 00 00 FA 33"), {"sdm630"});
  CAPTURE(text);
  CHECK(text.find("wrong_table (no reading)") != text.npos);
  CHECK(text.find("Likely cause: the master reads the wrong table") != text.npos);
}

TEST_CASE("no fault is proposed for a refusal that the meter makes by itself") {
  const std::string misaligned = "01 04 00 01 00 02 20 0B";
  const std::string same = summary_of(asked(misaligned, "01 84 02 C2 C1"), {"sdm630"});
  CAPTURE(same);
  CHECK(same.find("that needs no fault") != same.npos);
  CHECK(same.find("--fault") == same.npos);
  const std::string other_code = summary_of(asked(misaligned, "01 84 03 03 01"), {"sdm630"});
  CHECK(other_code.find("--fault exception:code=3") != other_code.npos);
}

}  // namespace
}  // namespace metersim::test::pasted
