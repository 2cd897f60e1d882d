// Logs of unknown tools, from their text to their exchanges.

#include <doctest/doctest.h>

#include "sim/base/format.hpp"
#include "tests/support/pasted.hpp"

namespace metersim::test::pasted {
namespace {

const std::string healthy = ask + " > " + answer;

TEST_CASE("bytes are read in every notation") {
  for (const char* log : {
           "TX: 1, 3, 1, 0, 0, 2, 197, 247\nRX: 1, 3, 4, 0, 0, 90, 100, 193, 120",
           "sent [1 3 1 0 0 2 197 247]\ngot [1 3 4 0 0 90 100 193 120]",
           "out [1, 3, 1, 0, 0, 2, -59, -9]\nin [1, 3, 4, 0, 0, 90, 100, -63, 120]",
           "-> 1-3-1-0-0-2-197-247\n<- 1-3-4-0-0-90-100-193-120",
           "1 3 1 0 0 2 C5 F7\n1 3 4 0 0 5A 64 C1 78",
           "001 003 001 000 000 002 197 247\n001 003 004 000 000 090 100 193 120",
           "{01}{03}{01}{00}{00}{02}{C5}{F7}{01}{03}{04}{00}{00}{5A}{64}{C1}{78}",
           "$01$03$01$00$00$02$C5$F7\n#01 #03 #04 #00 #00 #5A #64 #C1 #78",
           "0x010x030x010x000x000x020xC50xF7\n1 3 4 0 0 5a 64 ffffffc1 78",
           "| 01 | 03 | 01 | 00 | 00 | 02 | C5 | F7 |\n|01|03|04|00|00|5A|64|C1|78|",
           "TX 01 03 **01 00** _00_ `02` C5 F7\nRX 01-03-<b>04</b>-00-00-~~5A~~-64-C1-78",
           "TX (8): 01 03 01 00 00 02 C5 F7 (8)\nRX 9 01 03 04 00 00 5A 64 C1 78 31 ms",
           "TX 01 03 01 00 00 02 CRC: C5 F7\nRX 01 03 04 data: 00 00 5A 64 crc: C1 78",
           "['0x1', '0x3', '0x1', '0x0', '0x0', '0x2', '0xc5', '0xf7']\n[1, 3, 4, 0, 0, 0x5a, 100, 193, 120]",
           R"(write(3, "\1\3\1\0\0\2\305\367", 8) = 8
read(3, "\1\3\4\0\0Zd\301x", 256) = 9)",
           R"(sending "\x01\x03\x01\x00\x00\x02\xc5\xf7"
received bytearray(b'\x01\x03\x04\x00\x00Zd\xc1x'))",
           R"({"tx": "\u0001\u0003\u0001\u0000\u0000\u0002\u00c5\u00f7", "rx": "01030400005a64c178"})",
           R"({"msg": "tx b'\\x01\\x03\\x01\\x00\\x00\\x02\\xc5\\xf7'"}
rx \01\03\04\00\00\5a\64\c1\78)",
       }) {
    CAPTURE(log);
    CHECK(Pasted(log).all() == healthy);
  }
}

TEST_CASE("dumps are read between their offsets and their text") {
  for (const char* log : {
           // Printed by xxd, hexdump -C, od -Ax -tx1z, od -tu1 and od -x.
           "00000000: 0103 0100 0002 c5f7 0103 0400 005a 64c1  .............Zd.\n"
           "00000010: 78                                       x",
           "00000000  01 03 01 00 00 02 c5 f7  01 03 04 00 00 5a 64 c1  |.............Zd.|\n"
           "00000010  78                                                |x|\n00000011",
           "000000 01 03 01 00 00 02 c5 f7 01 03 04 00 00 5a 64 c1  >.............Zd.<\n"
           "000010 78                                               >x<\n000011",
           "0000000   1   3   1   0   0   2 197 247   1   3   4   0   0  90 100 193\n0000020 120\n0000021",
           "0000000 0301 0001 0200 f7c5 0301 0004 5a00 c164\n0000020 0078\n0000021",
           "         |  0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f |\n"
           "|00000000| 01 03 01 00 00 02 c5 f7                         |........        |\n"
           "|00000000| 01 03 04 00 00 5a 64 c1 78                      |.....Zd.x       |",
           "Written data (COM8)\n    01 03 01 00 00 02 c5 f7      ........\n"
           "Read data (COM8)\n    01 03 04 00 00 5a 64 c1 78   .....Zd.x",
           "I (310) TX: 0x3ffb4280   01 03 01 00 00 02 c5 f7      |........|\n"
           "I (350) RX: 0x3ffb4294   01 03 04 00 00 5a 64 c1  78  |.....Zd.x|",
       }) {
    CAPTURE(log);
    CHECK(Pasted(log).all() == healthy);
  }
}

TEST_CASE("hexdump's star stands for rows that repeat") {
  const Pasted log(
      "00000000  01 03 40 00 00 00 00 00  00 00 00 00 00 00 00 00  |..@.............|\n"
      "00000010  00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|\n*\n"
      "00000040  00 00 00 c9 e8                                    |.....|\n");
  REQUIRE(log.exchanges.size() == 1);
  CHECK(log.exchanges[0].reply.size() == 69);
}

TEST_CASE("a log may have a line for each byte") {
  for (const char* form : {"{0}\n", "{0:02X}\n", "buf[{1}] = 0x{0:x}\n", "uart-1: {0:02X}\n", "    [{1}] => {0}\n",
                           "\"Async Serial\",\"data\",1.{1:03}000,0.00099,0x{0:02X}\n"}) {
    std::string log;
    int index = 0;
    const Bytes bytes = parse_hex(ask + answer).value();
    for (const int byte : bytes) log += fmt::format(fmt::runtime(form), byte, index++);
    CAPTURE(log);
    CHECK(Pasted(log).all() == healthy);
  }
}

TEST_CASE("a wrapped line is no pause, and a second read is one") {
  CHECK(Pasted("TX " + ask + "\nRX 01 03 04 00\n   00 5A 64 C1\n   78").all() == healthy);
  CHECK(Pasted("01 03 01 00 00\n02 C5 F7 01 03\n04 00 00 5A 64\nC1 78").all() == healthy);
  CHECK(Pasted("TX " + ask + "\nRX 01 03 04 00\nRX 00 5A 64 C1 78").all() == healthy + " split");
  CHECK(Pasted("10:00:00.100 01 03 01 00\n10:00:00.116 00 02 C5 F7 01 03\n10:00:00.132 04 00 00 5A 64 C1 78").all() ==
        healthy + " split");
}

TEST_CASE("direction comes from the frame before its marker") {
  CHECK(Pasted("RX " + ask + "\nRX " + answer).all() == healthy);
  CHECK(Pasted("RX " + ask + "\nTX " + answer).all() == healthy);
  CHECK(Pasted("master sends " + ask + "\nslave sends " + answer).all() == healthy);
  CHECK(Pasted("request: " + ask + "\nrequest done: 01 03 04 00 00").all() == ask + " > 01 03 04 00 00 truncated");
  CHECK(Pasted("RX " + write + "\nTX " + write).all() == write + " > " + write);
  CHECK(Pasted("TX " + write + "\nTX " + write).all() == write + " >  no_reply\n" + write + " >  no_reply");
}

TEST_CASE("a request that the master received is another master's") {
  const std::string foreign = "16 04 00 48 00 03 33 3A";
  const std::string its_reply = "16 04 06 00 07 00 08 00 09 7F 67";
  CHECK(Pasted("TX " + ask + "\nRX " + foreign).verdicts() == "no_reply, other_master");
  CHECK(Pasted("TX " + ask + "\nRX " + foreign + " " + its_reply + " " + answer).verdicts() == "other_master");
  CHECK(Pasted("TX " + ask + "\nRX " + answer + "\nRX " + write).verdicts() == "other_master");
  CHECK(Pasted("RX " + ask + "\nRX " + foreign + "\nRX " + its_reply).verdicts() == "no_reply|");
}

TEST_CASE("a gateway's log, or that of both ends, is healthy") {
  CHECK(Pasted("tcp recv 00 01 00 00 00 06 01 03 01 00 00 02\ntty send " + ask + "\ntty recv " + answer +
               "\ntcp send 00 01 00 00 00 07 01 03 04 00 00 5A 64")
            .verdicts() == "|");
  CHECK(Pasted("client send " + ask + "\nserver recv " + ask + "\nserver send " + answer + "\nclient recv " + answer)
            .all() == healthy);
}

TEST_CASE("bytes that a second logger shows count once, and a retry counts again") {
  const std::string two_layers = "pdu out 03 01 00 00 02\nport tx " + ask +
                                 "\nport rx 01 03 04 00\nbuffer 01 03 04 00\n" + "port rx 00 5A 64 C1 78\nbuffer " +
                                 answer + "\nregisters: 00 00 5A 64\n";
  CHECK(Pasted(two_layers + two_layers).all() == healthy + " split\n" + healthy + " split");
  CHECK(Pasted("TX " + ask + "\nTX " + ask + "\nRX " + answer).verdicts() == "no_reply|");
  CHECK(Pasted("Sent " + ask + "\nRetry, sent " + ask + "\nGot " + answer).verdicts() == "no_reply|");
  CHECK(Pasted("TX " + ask + "\nRX " + answer + "\nRX " + answer).verdicts() == "duplicate");
  const std::string other = "01 03 04 00 00 14 03 B5 32";
  CHECK(Pasted("left tx " + ask + "\nleft rx " + answer + "\nright tx " + ask + "\nright rx " + other).verdicts() ==
        "|");
  const Pasted doubled("TX " + ask + "\nTX " + ask + "\nRX " + answer + "\nRX " + answer);
  CHECK(doubled.all().starts_with(healthy + "\n2: counted once"));
}

TEST_CASE("bytes in a sentence join the traffic only if there is no log") {
  const std::string log = "10:00:00.100 TX " + ask + "\n10:00:00.130 RX " + answer + "\n";
  CHECK(Pasted(log + "Why do I get " + answer + " when I send " + ask + "?").all() == healthy);
  CHECK(Pasted("I think it is 01 83 02 C0 F1 that breaks it.\n" + log).all() ==
        healthy + "\n1: not used: these bytes appear in a sentence, not in the log");
  CHECK(Pasted("When I send " + ask + " my meter answers " + answer + ". Is " + answer + " right?")
            .all()
            .starts_with(healthy + "\n1: these bytes appear in a sentence, and are read as traffic"));
  CHECK(Pasted("TX " + ask + "\nExpected: 01 83 02 C0 F1\nRX " + answer).all() ==
        healthy + "\n2: not used: the text gives these bytes as what was expected, not as what was seen");
}

TEST_CASE("a log that leaves bytes out is not taken for a bad line") {
  for (const char* reply : {"01 03 04 00 ...", "01 03 04 00 ... C1 78", "<Buffer 01 03 04 ... 6 more bytes>",
                            "01 03 04 XX XX XX XX", "01 03 04 0O 00 5A 64 C1 78", "01 03 04 0G 00 5A 64 C1 78"}) {
    CAPTURE(reply);
    const Pasted log("TX " + ask + "\nRX " + reply);
    CHECK(log.verdicts().empty());
    CHECK(log.exchanges.at(0).is_incomplete);
    CHECK(log.reading.count_of(Reading::Kind::left_out) == 1);
  }
  const Pasted without_crc("TX 01 03 01 00 00 02\nRX 01 03 04 00 00 5A 64");
  CHECK(without_crc.all().starts_with(healthy + "\n1: the log shows no CRC"));
  CHECK(Pasted("TX 01 03 01 00 00 02").exchanges.at(0).request.size() == 6);
}

TEST_CASE("marked bytes that are dropped, and guessed directions, are pointed at") {
  const std::string log = "10:00:00.100 TX " + ask + "\n10:00:00.130 RX " + answer + "\n";
  CHECK(Pasted(log + "10:00:01.000 zigbee sent 7E 00 F4 08 52 4E").all() ==
        healthy + "\n3: these bytes have a direction marker, but do not look like part of a frame");
  CHECK(Pasted("TX: " + ask + "\nRX: 28").all() == ask + " > 28 no_reply, noise");
  CHECK(Pasted("TX: " + ask + "\nreceived 2 bytes: 28 31").all() == ask + " > 28 31 no_reply, noise");
  CHECK(Pasted("TX: " + ask + "\nbytes received: 28").all() == ask + " >  no_reply");
  CHECK(Pasted(write + "\n" + write).reading.count_of(Reading::Kind::direction) == 1);
  CHECK(Pasted("TX " + ask + "\nAs I said, this is it:\nTX " + ask)
            .all()
            .ends_with("only quote the same request from above"));
  CHECK(Pasted(ask + "\n" + answer).reading.doubt_count() == 0);
}

TEST_CASE("a hang-up in a log is kept") {
  const std::string sent = "TX 00 01 00 00 00 06 01 03 01 00 00 02\n";
  const auto hangup = [&](const std::string& line) { return Pasted(sent + line).exchanges.at(0).received.hangup; };
  CHECK(hangup("Error: read ECONNRESET") == Hangup::reset);
  CHECK(hangup("ERROR Connection reset by peer: read") == Hangup::reset);
  CHECK(hangup("read failed: EOF") == Hangup::close);
  CHECK_FALSE(hangup("mqtt: Connection reset by peer"));
  CHECK_FALSE(hangup("I never see a connection reset"));
}

TEST_CASE("Solarman's envelope is taken off") {
  CHECK(Pasted("SENT: a5 17 00 10 45 01 00 01 02 03 04 02 00 00 00 00 00 00 00 00 00 00 00 00 00 00 " + ask + " 3c 15")
            .all() == ask + " >  no_reply");
}

TEST_CASE("strace shows libmodbus reading in three steps, among other files") {
  const Pasted log(R"(openat(AT_FDCWD, "/lib/libc.so.6", O_RDONLY|O_CLOEXEC) = 3
read(3, "\177ELF\2\1\1\3\0\0\0\0"..., 832) = 832
mprotect(0x7f6c8938a000, 16384, PROT_READ) = 0
openat(AT_FDCWD, "/dev/ttyUSB0", O_RDWR|O_NOCTTY) = 3
write(3, "\1\3\1\0\0\2\305\367", 8)     = 8
read(3, "\1\3", 2)                      = 2
read(3, "\4", 1)                        = 1
read(3, "\0\0", 6)                      = 2
read(3, "Zd", 4)                        = 2
read(3, "\301x", 2)                     = 2)");
  CHECK(log.all() == healthy + " split");
}

TEST_CASE("a frame may be taken apart, with a line for each field") {
  CHECK(Pasted("01 unit id\n03 function\n01 00 address (256)\n00 02 quantity\nC5 F7 CRC\nreply: " + answer)
            .all()
            .starts_with(healthy + "\n1: "));
}

TEST_CASE("the direction may stand behind the bytes") {
  CHECK(Pasted(R"({"data": "010301000002c5f7", "dir": "tx"}
{"data": "0103040000", "dir": "rx"})")
            .verdicts() == "truncated");
}

TEST_CASE("a manual's reply does not answer a request that was sent") {
  CHECK(
      Pasted("TX: " + ask + "\nNothing comes back.\nAccording to the manual the response is:\n" + answer).verdicts() ==
      "no_reply");
  CHECK(Pasted("I send " + ask + " and get 01 83 02 C0 F1 instead of " + answer + ".").verdicts() == "exception");
}

TEST_CASE("ports and hosts that a log names are paired apart") {
  const std::string other_ask = "16 04 00 48 00 03 33 3A";
  const std::string other_answer = "16 04 06 00 07 00 08 00 09 7F 67";
  CHECK(Pasted("[ttyUSB0] TX " + ask + "\n[ttyUSB1] TX " + other_ask + "\n[ttyUSB0] RX " + answer + "\n[ttyUSB1] RX " +
               other_answer)
            .verdicts() == "|");
  // A listener with a port for each direction.
  CHECK(Pasted("COM1: " + ask + "\nCOM2: " + answer).all() == healthy);
}

TEST_CASE("damage stays with its exchange when every request has the same transaction id") {
  const std::string sent = "TX 00 01 00 00 00 06 01 03 01 00 00 02\n";
  const std::string whole = "RX 00 01 00 00 00 07 01 03 04 00 00 5A 64\n";
  CHECK(Pasted(sent + "RX 00 01 00 00 00 07 01\n" + sent + whole).verdicts() == "truncated|");
  CHECK(Pasted(sent + "RX 00 01 00 00 00 06 01 03 04 00 00 5A 64\n" + sent + whole).verdicts() == "bad_length|");
  const Pasted early_error(sent + whole + "ERROR Connection reset by peer: read\n" + sent);
  CHECK_FALSE(early_error.exchanges.at(0).received.hangup);
  CHECK(early_error.exchanges.at(1).received.hangup == Hangup::reset);
}

TEST_CASE("a reply after the master's timeout is late") {
  CHECK(Pasted("10:00:00.000 TX " + ask + "\n10:00:01.000 timed out\n10:00:01.400 RX " + answer).verdicts() == "late");
}

TEST_CASE("a log with its newest line first is pointed at") {
  CHECK(Pasted("10:00:01.030 RX " + answer + "\n10:00:01.000 TX " + ask + "\n10:00:00.030 RX " + answer)
            .all()
            .ends_with("reverse the log with tac"));
}

TEST_CASE("a dump's closing offset is no data, and its star may skip 32 bytes") {
  CHECK(Pasted("00000000  01 03 01 00 00 02 c5 f7  01 03 04 00              |............|\n0000000c").all() ==
        ask + " > 01 03 04 00 truncated");
  CHECK(Pasted("00000000  07 03 00 00 00 14 45 a3  07 03 28 00 00 00 00 00  |......E...(.....|\n"
               "00000010  00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|\n*\n"
               "00000030  00 00 00 e8 5e                                    |....^|\n00000035")
            .exchanges.at(0)
            .reply.size() == 45);
}

TEST_CASE("a terminal may wrap a line inside a byte") {
  CHECK(Pasted("TX " + ask + "\n2026-01-02 09:10:11.120 DEBUG [meter.port] RX 01 03 04 00 00 5A 64 C\n1 78").all() ==
        healthy);
}

TEST_CASE("Python shows Modbus ASCII as it was read") {
  CHECK(Pasted("send b':010301000002F9\\r\\n'\nrecv b':01030400'\nrecv b'0059D8C7\\r\\n'").verdicts() == "split");
}

TEST_CASE("a retransmission, a second traceback and a handler without times are no traffic") {
  const std::string packet =
      "0x0000:  4500 0034 0007 4000 4006 0000 0a00 0001\n0x0010:  0a00 0002 9ca4 01f6 0000 0001 0000 0001\n"
      "0x0020:  5018 01f6 0000 0000 0021 0000 0006 0503\n0x0030:  0a00 0002\n";
  CHECK(Pasted(packet + packet).exchanges.size() == 1);
  CHECK(Pasted("TX " + ask + "\nRX " + answer + "\nThis was the cause of the following:\nPollError: " + answer).all() ==
        healthy);
  CHECK(Pasted("10:00:00.100 TX " + ask + "\nTX " + ask + "\n10:00:00.130 RX " + answer + "\nRX " + answer).all() ==
        healthy);
}

TEST_CASE("bytes before the sign of pymodbus's dump are read too") {
  CHECK(Pasted(ask + " >>>>> sent\nRX " + answer).all() == healthy);
}

TEST_CASE("whole seconds give no latency") {
  CHECK_FALSE(Pasted("10:00:00 TX " + ask + "\n10:00:00 RX " + answer).exchanges.at(0).latency);
  CHECK(Pasted("10:00:00.1 TX " + ask + "\n10:00:00.3 RX " + answer).exchanges.at(0).latency == Duration(200'000));
}

TEST_CASE("a reply to a write must repeat its value") {
  CHECK(Pasted("TX " + write + "\nRX 01 06 09 05 00 44 9A 64").verdicts() == "wrong_count");
}

TEST_CASE("a late reply may come after the port was reopened") {
  const auto line = [](int stream, const char* side, const std::string& bytes) {
    return fmt::format(R"({{"format": 1, "stream": "{}", "from": "{}", "bytes": "{}"}})"
                       "\n",
                       stream, side, bytes);
  };
  const std::string again = line(2, "master", ask) + line(2, "device", answer + answer);
  CHECK(Pasted(line(1, "master", ask) + again).verdicts() == "late|");
  CHECK(Pasted(line(1, "master", ask) + line(1, "device", answer) + again).verdicts() == "|duplicate");
}

}  // namespace
}  // namespace metersim::test::pasted
