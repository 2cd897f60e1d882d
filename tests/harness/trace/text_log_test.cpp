#include "harness/trace/text/text_log.hpp"

#include <doctest/doctest.h>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"

namespace metersim {
namespace {

/// A log's events as text: a side's sign, then its bytes, then a bar.
struct Log final : EventSink {
  explicit Log(const std::string& text, const std::string& format = "") {
    TraceInput input("log", text);
    read_text_log(input, format, *this, reading);
  }

  void add(const TraceEvent& event) override {
    if (event.bytes.empty()) return;
    events += fmt::format("{}{}|", "MD><?"[static_cast<std::size_t>(event.side)], to_hex(event.bytes));
    streams += std::string(event.stream) + "|";
    times.push_back(event.time.value_or(Duration::min()));
    coarse = event.time_is_coarse;
  }
  void finish() override {}

  [[nodiscard]] std::string doubts() const {
    std::string text;
    for (const auto& doubt : reading.doubts) text += fmt::format("{}: {}|", doubt.place, doubt.cause);
    return text;
  }

  Reading reading;
  std::string events;
  std::string streams;
  std::vector<Duration> times;
  bool coarse = false;
};

const std::string ask = "01 03 01 00 00 02 C5 F7";
const std::string answer = "01 03 04 00 00 5A 64 C1 78";
const std::string both = ">" + ask + "|<" + answer + "|";
const std::string python_ask = "0x1 0x3 0x1 0x0 0x0 0x2 0xc5 0xf7";

TEST_CASE("hex is read in every spelling") {
  for (const char* line :
       {"010301000002c5f7", "01,03,01,00,00,02,C5,F7", "01:03:01:00:00:02:C5:F7", "01-03-01-00-00-02-C5-F7",
        R"(b'\x01\x03\x01\x00\x00\x02\xc5\xf7')", "01H 03H 01H 00H 00H 02H C5H F7H", "01 03 0100 0002 C5F7",
        "{0x01, 0x03, 0x01, 0x00, 0x00, 0x02, 0xC5, 0xF7}", "meter 3, 01 03 01 00 00 02 C5 F7 20 ms",
        "2026-03-02 09:15:01 01 03 01 00 00 02 C5 F7 8 bytes", "1. 01 03 01 00 00 02 C5 F7",
        "12: 01 03 01 00 00 02 C5 F7"}) {
    CAPTURE(line);
    CHECK(Log(line).events == "?" + ask + "|");
  }
  CHECK(Log(R"(b'\x01\x03\x04\x00\x00Zd\xc1x')").events == "?" + answer + "|");
  CHECK(Log("TX " + ask + R"(
got b'\x01\x03`\\[')")
            .events == ">" + ask + "|<01 03 60 5C 5B|");
  CHECK(Log("-> " + ask + " <- " + answer).events == both);
  CHECK(Log("发送：" + ask + "\n接收：" + answer).events == both);
  CHECK(Log("01 03 01 00 00 02 C5 F8").events == "?01 03 01 00 00 02 C5 F8|");
  CHECK(Log("TX " + ask + "\nRX 01 03").events == ">" + ask + "|<01 03|");
}

TEST_CASE("a line that looks like a frame and is not used is pointed at") {
  const Log typed("TX " + ask + "\nRX 01 03 04 0O 00 5A 64 C1 78\nTX 010301000002C5F\nO1 03 01 00 00 02 C5 F7");
  CHECK(typed.reading.used == 1);
  CHECK(typed.doubts() ==
        "2: \"0O\" has the letter O, which is not a hex digit|3: \"010301000002C5F\" has an odd number of hex digits|"
        "4: \"O1\" has the letter O, which is not a hex digit|");
  const std::string mixed = "SEND: " + python_ask + "\nSEND: " + python_ask + "\nTx:001-01 03 01 0C 00 02 05 F4";
  CHECK(Log(mixed).reading.format == "pymodbus, modbus-poll");
  CHECK(Log(mixed, "pymodbus").doubts() ==
        "3: not used: it looks like the format modbus-poll, which --format modbus-poll reads|");
  CHECK(Log(">>> 01:03:01:00:00:02:C5:F7", "esphome").events == ">" + ask + "|");
  CHECK(Log("Tx: [01][03][01][00][00][02][C5][F7]", "libmodbus").events == ">" + ask + "|");
  CHECK(Log(mixed, "modbus-poll").reading.doubt_count() == 2);
}

TEST_CASE("times run on past midnight and across dates") {
  const Log log("23:59:59.900 TX " + ask + "\n00:00:00.025 RX " + answer);
  CHECK(log.times.at(1) - log.times.at(0) == Duration(125'000));
  CHECK_FALSE(log.coarse);
  const Log dated("2026/02/28 09:00:00 TX " + ask + "\n2026/03/02 09:00:01 RX " + answer);
  CHECK(dated.times.at(1) - dated.times.at(0) == std::chrono::seconds(2 * 86400 + 1));
  CHECK(dated.coarse);
}

TEST_CASE("socat's nine digits are microseconds or nanoseconds") {
  const auto delay = [](const char* first, const char* second) {
    const Log log(
        fmt::format("> 2026/03/02 09:15:01.{}  length=8 from=0 to=7\n {}\n"
                    "< 2026/03/02 09:15:01.{}  length=9 from=0 to=8\n {}\n",
                    first, ask, second, answer));
    return log.times.at(1) - log.times.at(0);
  };
  CHECK(delay("000100000", "000120000") == Duration(20'000));
  CHECK(delay("100000000", "120000000") == Duration(20'000));
}

TEST_CASE("pymodbus: leftovers, buffers, dumps and servers") {
  CHECK(Log("SEND: " + python_ask + "\nCleanup recv buffer before send: 0xff\nRECV: 0x1").events ==
        "<FF|>" + ask + "|<01|");
  CHECK(Log("Processing: 0x1 0x3 0x4\nProcessing: 0x1 0x3 0x4 0x0 0x0 0x5a 0x64 0xc1 0x78").events ==
        "<01 03 04|<00 00 5A 64 C1 78|");
  CHECK(Log("No response >>>>> send: " + python_ask + " >>>>> Repeating.... >>>>> recv: 0x1 extra data: 0x2").events ==
        ">" + ask + "|>" + ask + "|<01|");
  CHECK(Log("send: " + python_ask + "\npymodbus: timeout\npymodbus: Repeating....").events == ">" + ask + "|");
  CHECK(Log("Handling data: " + python_ask + "\nsend: [ReadResponse (2)]- b'01030400005a64c178'").events ==
        "<" + ask + "|>" + answer + "|");
}

TEST_CASE("libmodbus: wrapped and spaced pastes") {
  CHECK(Log("[01][03][01][00][00]\n[02][C5][F7]\n< 01 > < 03 ><04><0\n0><00><5A><64><C1>\n<78>ERROR\n[10]: 5").events ==
        both);
  CHECK(Log("<01><03>[01][03][01][00][00][02][C5][F7]").events == "<01 03|>" + ask + "|");
}

TEST_CASE("minimalmodbus before 2.0") {
  CHECK(Log(R"(Will write to instrument (expecting 9 bytes back): '\x01\x03\x01\x00\x00\x02Å÷' ()" + ask + ")\n" +
            R"(Response from instrument: '\x01\x03\x04\x00\x00Zd\xc1x')")
            .events == both);
}

TEST_CASE("ESPHome with both loggers on") {
  std::string text = "Modbus write: 01.03.01.00.00.02.C5.F7 (8)\n[uart_debug:114]: >>> 01:03:01:00:00:02:C5:F7\n";
  for (const int byte : parse_hex(answer).value_or(Bytes{}))
    text += fmt::format("Modbus received Byte  {0} (0X{0:x})\n", byte);
  text += "[uart_debug:114]: <<< 01:03:04:00:00:5A:64:C1:78\n";
  CHECK(Log(text + text).events == both + both);
}

TEST_CASE("evcc's devices are paired apart") {
  CHECK(Log("[sdm  ] TRACE modbus: send 00 09 00 00 00 06 01 03 01 00 00 02\n"
            "[sdm  ] TRACE modbus: send 00 40 00 00 00 06 01 03 01 00 00 02\n"
            "[abb  ] TRACE modbus: sending " +
            ask +
            "\n"
            "[sdm  ] TRACE modbus: recv 00 09 00 00 00 03 01 83 02\n"
            "[sdm  ] TRACE modbus: recv 00 40 00 00 00 03 01 83 02\n")
            .streams == "sdm|sdm#2|abb|sdm|sdm#2|");
}

TEST_CASE("Tasmota's bridge, and Modbus Poll with times") {
  CHECK(
      Log("MBS: Serial Send: @01 f:03 r:0100\nMBS: Serial Send: " + ask + "\nMBS: Serial Received: " + answer).events ==
      both);
  CHECK(Log("Tx:000-10:31:12.301-" + ask + "\nRx:001-10:31:12.331-" + answer).events == both);
}

TEST_CASE("a recording") {
  const std::string line = R"({"format": 1, "time_s": 0.5, "stream": "a", "from": "device", "bytes": "01 03"})"
                           "\n";
  const Log log(line + line.substr(0, 30));
  CHECK(log.events == "D01 03|");
  CHECK(log.times.at(0) == Duration(500'000));
  CHECK(log.doubts() == "2: this entry is cut short|");
  CHECK_THROWS_WITH_AS(Log(line + R"({"format": 1, "from": "device", "byte": ""})"),
                       doctest::Contains("did you mean \"bytes\""), InputError);
}

TEST_CASE("Modbus ASCII is read as the text that it is") {
  const std::string frame = "3A 30 31 30 33 30 31 30 30 30 30 30 32 46 39 0D 0A|";
  CHECK(Log(":010301000002F9\n").events == "?" + frame);
  CHECK(Log("12:00:01 TX: :010301000002F9\\r\\n\n").events == ">" + frame);
  CHECK(Log("TX:010301000002F9\n").events == ">" + frame);
  CHECK(Log("sent b':010301000002F9\\r\\n'\n").events == ">" + frame);
  // A wrong LRC is believed once the log has shown a right one, and a label's colon starts no frame.
  CHECK(Log(":010301000002F9\nRX :01830200\n").events == "?" + frame + "<3A 30 31 38 33 30 32 30 30 0D 0A|");
  CHECK(Log("TX:010301000002C5F7\n").events == ">01 03 01 00 00 02 C5 F7|");
}

TEST_CASE("a broken ASCII frame is not taken for a cut RTU frame") {
  const auto sent = [](const std::string& text) { return ">" + to_hex(Bytes(text.begin(), text.end())) + " 0D 0A|"; };
  CHECK(Log("TX :010301000002F8\n").events == sent(":010301000002F8"));
  CHECK(Log("TX :010301000002f9\n").events == sent(":010301000002f9"));
  CHECK(Log("TX: :0103010000xxF9\\r\\n\n").events == sent(":0103010000xxF9"));
  for (const char* line : {"TX: 010301000002F9\n", "TX 01 03 01 00 00 02 F9\n", "TX >010301000002F9\n"}) {
    CHECK(Log(line).events.empty());
    CHECK(Log(line).doubts().starts_with("1: these bytes end in a correct LRC"));
  }
  CHECK(Log("TX " + ask + "\nTX 01 03 01 00 00 02 F9\n").events == ">" + ask + "|>01 03 01 00 00 02 F9|");
  CHECK(Log("[TX]:010301000002C5F7\n[RX]:01030400005A64C1\n").events == ">" + ask + "|<01 03 04 00 00 5A 64 C1|");
}

TEST_CASE("Intel HEX is not Modbus ASCII") { CHECK(Log(":020000040800F2\n:00000001FF\n").events.empty()); }

}  // namespace
}  // namespace metersim
