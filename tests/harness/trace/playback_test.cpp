#include "harness/trace/playback.hpp"

#include "sim/explain/exchange_text.hpp"
#include "tests/support/lone_bus.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

using namespace std::chrono_literals;

// CRCs and LRCs are pymodbus's.
const std::string read_a = "01 03 01 00 00 02 C5 F7";
const std::string read_b = "01 03 01 0C 00 02 05 F4";
const std::string first_reply = "01 03 04 00 00 59 D8 C0 39";
const std::string second_reply = "01 03 04 00 00 5A 64 C1 78";

Recorded answered(const std::string& request, const std::string& reply, const Framing& framing = framings::rtu) {
  return {.framing = &framing,
          .request = hex(request),
          .request_is_valid = true,
          .received = {{{0ms, hex(reply)}}},
          .reply = hex(reply)};
}

/// A trace on a bus with no meters, and one master.
struct Player final : Observer {
  explicit Player(std::vector<Recorded> trace, LinkKind kind = LinkKind::pty, PlaybackOptions options = {})
      : link(lone.responder, kind) {
    for (std::size_t i = 0; i < trace.size(); ++i) trace[i].number = i + 1;
    lone.responder.set_script(std::make_unique<Playback>(std::move(trace), options));
    lone.responder.add_observer(*this);
  }
  void observe(const Exchange& exchange) override {
    log.push_back(std::string(name_of(exchange.cause())) + ": " + std::string(exchange.remark));
  }
  std::string ask(const std::string& request) { return to_hex(link.exchange(hex(request))); }

  LoneBus lone{{}};
  MemoryLink link;
  std::vector<std::string> log;
};

TEST_CASE("Playback gives a request its recorded replies in order, then the last again") {
  Player player({answered(read_a, first_reply), answered(read_a, second_reply)});
  CHECK(player.ask(read_a) == first_reply);
  CHECK(player.ask(read_a) == second_reply);
  CHECK(player.ask(read_a) == second_reply);
  player.lone.responder.reset();
  CHECK(player.ask(read_a) == first_reply);
}

TEST_CASE("Playback names the nearest request, or the next in order") {
  Player any({answered(read_a, first_reply)});
  CHECK(any.ask(read_b).empty());
  CHECK_CONTAINS(any.log.back(), "not_recorded: not in the trace; nearest is exchange 1, unit 1 03 read 0x0100+2");
  Player ordered({answered(read_a, first_reply), answered(read_b, second_reply)}, LinkKind::pty, {.in_order = true});
  CHECK(ordered.ask(read_b).empty());
  CHECK_CONTAINS(ordered.log.back(), "out of order; next in the trace is exchange 1");
}

TEST_CASE("Playback divides delays by the speed") {
  Recorded slow = answered(read_a, first_reply);
  slow.received.chunks.front().after = 800ms;
  Player player({slow}, LinkKind::pty, {.speed = 4});
  player.ask(read_a);
  CHECK(player.link.now() == Instant(200ms));
}

TEST_CASE("Playback keeps a wrong transaction id as wrong as it was") {
  Recorded wrong = answered("00 05 00 00 00 06 01 03 01 00 00 02", "00 06 00 00 00 03 01 83 02", framings::mbap);
  wrong.headers = {{0, 1}};
  Player player({wrong}, LinkKind::tcp);
  CHECK(player.ask("01 00 00 00 00 06 01 03 01 00 00 02") == "01 01 00 00 00 03 01 83 02");
}

TEST_CASE("Playback converts for a gateway, and for another serial framing only when told to") {
  const std::vector trace{answered(read_a, first_reply)};
  CHECK(Player(trace, LinkKind::tcp).ask("00 09 00 00 00 06 01 03 01 00 00 02") ==
        "00 09 00 00 00 07 01 03 04 00 00 59 D8");
  const std::string ascii = to_hex(bytes_of(":010301000002F9\r\n"));
  Player as_recorded(trace);
  CHECK(as_recorded.ask(ascii).empty());
  CHECK_CONTAINS(as_recorded.log.back(), "wrong_protocol: wrong framing");
  CHECK(Player(trace, LinkKind::pty, {.framing = &framings::ascii}).ask(ascii) ==
        to_hex(bytes_of(":010304000059D8C7\r\n")));
}

TEST_CASE("a played hang-up ends a TCP connection, and leaves any other link listening") {
  Recorded last_words = answered(read_a, first_reply);
  last_words.received.hangup = Hangup::reset;
  const std::vector trace{last_words, answered(read_b, second_reply)};
  Player socket(trace, LinkKind::rtu_tcp);
  CHECK(socket.ask(read_a) == first_reply);
  CHECK(socket.link.hung_up() == Hangup::reset);
  for (const LinkKind kind : {LinkKind::pty, LinkKind::serial}) {
    Player terminal(trace, kind);
    CHECK(terminal.ask(read_a) == first_reply);
    CHECK_CONTAINS(terminal.log.back(), "the device then closed the connection");
    CHECK(terminal.ask(read_b) == second_reply);
    CHECK(terminal.log.size() == 2);
  }
}

}  // namespace
}  // namespace metersim::test
