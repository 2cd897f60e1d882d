#include <deque>
#include <utility>

#include "sim/base/text.hpp"
#include "sim/fault/parameters.hpp"
#include "sim/session/echo_guard.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace adapters {
namespace {

using std::chrono::milliseconds;

const std::string read = "01 03 01 00 00 02 C5 F7";
const std::string reading = "01 03 04 00 00 59 D8 C0 39";
const std::string write = "01 06 09 03 00 0A FA 51";
const std::string half_read = "01 03 01 01 00 02 94 37";
const std::string refusal = "01 83 02 C0 F1";

struct Hardware {
  std::uint32_t baud = 9600;
  bool echoes = false;
  bool is_declared = false;
  Duration phase{};  ///< Of the latency timer.
  Duration latency = milliseconds(16);
};

/// A USB adapter and its wire on a fake clock, with a guarded responder behind it.
class UsbLine final : private Peer {
 public:
  UsbLine(Responder& responder, Direction incoming, const Hardware& hardware)
      : hardware_(hardware),
        line_{.baud = hardware.baud},
        guard_(responder, {incoming, hardware.is_declared, [this] { return now_; },
                           [this](std::string_view text) { remarks += std::string(text) + "\n"; }}),
        session_(guard_.open({LinkKind::serial}, *this)) {}

  void far_end_sends(const std::string& frame) { carry(hex(frame), {&to_program_}); }

  /// What the far end gets in that time. It stops listening once it has `size` bytes.
  std::string listen(Duration duration = std::chrono::seconds(2), std::size_t size = SIZE_MAX) {
    constexpr Duration step = std::chrono::microseconds(250);
    Bytes heard;
    for (const Instant end = now_ + duration; now_ < end && heard.size() < size;) {
      now_ += step;
      const bool is_tick = (now_.time_since_epoch() + hardware_.phase) % hardware_.latency == Duration::zero();
      if (const Bytes piece = is_tick ? arrived(to_program_) : Bytes{}; !piece.empty()) session_->receive(piece, now_);
      if (const auto due = session_->deadline(); due && *due <= now_) session_->wake(now_);
      append(heard, arrived(to_far_end_));
    }
    return to_hex(heard);
  }

  /// As a master that goes on the moment that it has its reply.
  void expect(const std::string& request, const std::string& reply) {
    far_end_sends(request);
    CHECK(listen(std::chrono::seconds(2), hex(reply).size()) == reply);
  }

  std::string remarks;

 private:
  using Queue = std::deque<std::pair<Instant, std::uint8_t>>;

  void send(ByteView bytes) override {
    hardware_.echoes ? carry(bytes, {&to_far_end_, &to_program_}) : carry(bytes, {&to_far_end_});
  }
  [[nodiscard]] std::optional<LineSettings> device_line() const override { return line_; }

  void carry(ByteView bytes, std::initializer_list<Queue*> receivers) {
    for (const std::uint8_t byte : bytes) {
      wire_free_at_ = std::max(wire_free_at_, now_) + line_.character_time();
      for (Queue* receiver : receivers) receiver->emplace_back(wire_free_at_, byte);
    }
  }

  Bytes arrived(Queue& queue) const {
    Bytes bytes;
    for (; !queue.empty() && queue.front().first <= now_; queue.pop_front()) bytes.push_back(queue.front().second);
    return bytes;
  }

  Hardware hardware_;
  LineSettings line_;
  Instant now_{};
  Instant wire_free_at_{};
  Queue to_program_;
  Queue to_far_end_;
  EchoGuard guard_;
  std::unique_ptr<Session> session_;
};

struct Served {
  explicit Served(const Hardware& hardware, const BenchSpec& spec = spec_of({"ohr-d23"}))
      : rig(spec), line(rig.bench.responder(), Direction::request, hardware) {}

  /// Those of exchanges that were neither answered plainly nor an echo.
  [[nodiscard]] std::string complaints() const {
    std::vector<std::string> left = rig.reasons;
    std::erase_if(left, [](const std::string& reason) { return reason.starts_with("local_echo"); });
    return join(left, "\n");
  }

  Rig rig;
  UsbLine line;
};

void at_every_rate_and_phase(bool echoes, bool is_declared, const std::function<void(const Hardware&)>& test) {
  for (const std::uint32_t baud : {300U, 1200U, 9600U, 115200U}) {
    for (const int phase_ms : {0, 3, 7, 11, 15}) {
      INFO(baud, " baud, phase ", phase_ms, ", declared ", is_declared);
      test({baud, echoes, is_declared, milliseconds(phase_ms)});
    }
  }
}

void on_every_echoing_adapter(const std::function<void(const Hardware&)>& test) {
  at_every_rate_and_phase(true, false, test);
  at_every_rate_and_phase(true, true, test);
}

BenchSpec with_fault(const std::string& fault) {
  BenchSpec spec = spec_of({"ohr-d23"});
  spec.faults.push_back(parse_fault(fault));
  return spec;
}

BenchSpec in_dlt645() {
  BenchSpec spec = spec_of({"ddsu666"});
  spec.buses[0].set = {{"protocol=1", ""}, {"serial_number=181219024435", ""}};
  return spec;
}
const std::string read_address = "FE FE FE FE 68 AA AA AA AA AA AA 68 13 00 DF 16";
const std::string address = "FE FE FE FE 68 35 44 02 19 12 18 68 93 06 68 77 35 4C 45 4B 17 16";

TEST_CASE("an echo is dropped, in pieces or glued to the next request, and is remarked on unless declared") {
  on_every_echoing_adapter([](const Hardware& hardware) {
    Served served(hardware);
    served.line.expect(read, reading);
    for (int i = 0; i < 3; ++i) served.line.expect(write, write);
    served.line.expect(read, reading);
    CHECK(served.line.listen().empty());
    CHECK(served.complaints().empty());
    CHECK(served.rig.reasons.size() == (hardware.is_declared ? 0 : 1));
    CHECK(contains(served.line.remarks, "--local-echo") == !hardware.is_declared);
  });
}

TEST_CASE("the echo of a first write starts no loop") {
  on_every_echoing_adapter([](const Hardware& hardware) {
    Served served(hardware);
    served.line.expect(write, write);
    CHECK(served.line.listen() == (hardware.is_declared ? "" : "01"));  // The test of the adapter.
    CHECK(contains(served.line.remarks, "--local-echo") == !hardware.is_declared);
    served.line.expect(write, write);
    CHECK(served.line.listen().empty());
    CHECK(served.complaints().empty());
  });
}

TEST_CASE("an adapter with a long latency timer starts no loop either") {
  for (const int latency_ms : {100, 255}) {
    for (int phase_ms = 0; phase_ms < latency_ms; phase_ms += 20) {
      INFO(latency_ms, " ms, phase ", phase_ms);
      Served served({.echoes = true, .phase = milliseconds(phase_ms), .latency = milliseconds(latency_ms)});
      served.line.expect(write, write);
      CHECK(served.line.listen() == "01");
      CHECK_CONTAINS(served.line.remarks, "--local-echo");
    }
  }
}

TEST_CASE("a master whose only request is the same write, ten times a second, gets every reply") {
  Served served({});
  for (int i = 0; i < 10; ++i) {
    served.line.expect(write, write);
    CHECK(served.line.listen(milliseconds(100)).empty());
  }
  CHECK_FALSE(contains(served.line.remarks, "--local-echo"));
}

TEST_CASE("a write that is repeated at once is answered once each time, with or without an echo") {
  const auto test = [](const Hardware& hardware) {
    Served served(hardware);
    for (int i = 0; i < 10; ++i) served.line.expect(write, write);
    CHECK(served.line.listen().empty());
    CHECK(served.complaints().empty());
    CHECK(contains(served.line.remarks, "--local-echo") == (hardware.echoes && !hardware.is_declared));
  };
  at_every_rate_and_phase(false, false, test);
  on_every_echoing_adapter(test);
}

TEST_CASE("one read shows that there is no echo, so no reply is paused to test for it") {
  for (const bool is_declared : {false, true}) {
    at_every_rate_and_phase(false, is_declared, [](const Hardware& hardware) {
      Served served(hardware);
      served.line.expect(read, reading);
      for (int i = 0; i < 5; ++i) served.line.expect(write, write);
      CHECK(served.line.remarks == (hardware.is_declared ? std::string(missing_echo_remark) + "\n" : ""));
    });
  }
}

TEST_CASE("a write that a needless --local-echo drops is logged") {
  Served served({.is_declared = true});
  for (int i = 0; i < 2; ++i) {
    served.line.expect(write, write);
    served.line.far_end_sends(write);
    CHECK(served.line.listen().empty());
    CHECK_CONTAINS(served.rig.reasons.at(static_cast<std::size_t>(i)), "local_echo: a copy of what was just sent");
  }
  CHECK_CONTAINS(served.line.remarks, "that was real traffic");
}

TEST_CASE("exceptions, ASCII and DL/T 645 echo too") {
  BenchSpec ascii = spec_of({"ohr-d23"});
  ascii.framing = &framings::ascii;
  const std::string ascii_write = to_hex(bytes_of(":01060903000AE3\r\n"));
  const std::vector<std::tuple<BenchSpec, std::string, std::string>> cases{{spec_of({"ohr-d23"}), half_read, refusal},
                                                                           {ascii, ascii_write, ascii_write},
                                                                           {in_dlt645(), read_address, address}};
  on_every_echoing_adapter([&](const Hardware& hardware) {
    for (const auto& [spec, request, reply] : cases) {
      Served served(hardware, spec);
      for (int i = 0; i < 3; ++i) served.line.expect(request, reply);
      CHECK(served.line.listen().empty());
      CHECK_FALSE(contains(served.complaints(), "other_device"));
    }
  });
}

TEST_CASE("what a fault sends is what is expected back") {
  const std::vector<std::pair<std::string, std::string>> cases{{"split", write},
                                                               {"noise", "00 " + write},
                                                               {"echo", write + " " + write},
                                                               {"duplicate", write + " " + write},
                                                               {"truncate:drop=1", "01 06 09 03 00 0A FA"}};
  for (const auto& [fault, sent] : cases) {
    const std::string name = fault;
    const std::string reply = sent;
    const auto test = [&](const Hardware& hardware) {
      INFO(name, ", echoes ", hardware.echoes);
      Served served(hardware, with_fault(name));
      for (int i = 0; i < 4; ++i) served.line.expect(write, reply);
      CHECK(served.line.listen().empty());
      CHECK(served.complaints().empty());
    };
    at_every_rate_and_phase(false, false, test);
    on_every_echoing_adapter(test);
  }
}

/// A master's side, which sends what it is told to and keeps what it is given.
struct Asking final : Responder {
  struct Ear final : Session {
    explicit Ear(Bytes& into) : heard(into) {}
    void receive(ByteView bytes, Instant /*now*/) override { append(heard, bytes); }
    Bytes& heard;
  };

  explicit Asking(const Hardware& hardware) : line(*this, Direction::reply, hardware) {}
  std::unique_ptr<Session> open(const Connection& /*connection*/, Peer& its_peer) override {
    peer = &its_peer;
    return std::make_unique<Ear>(heard);
  }

  /// What the master gets when the meter sends `reply`.
  std::string ask(const std::string& request, const std::string& reply) {
    peer->send(hex(request));
    line.listen(std::chrono::seconds(1), hex(request).size());
    line.far_end_sends(reply);
    line.listen();
    return to_hex(std::exchange(heard, {}));
  }

  Peer* peer = nullptr;
  Bytes heard;
  UsbLine line;
};

TEST_CASE("a master gets the meter's reply, once") {
  const auto test = [](const Hardware& hardware) {
    Asking master(hardware);
    CHECK(master.ask(write, write) == write);
    CHECK(master.ask(read, reading) == reading);
    CHECK(master.ask(write, refusal) == refusal);
    CHECK(master.ask(write, write) == write);
    CHECK(master.ask(write, "").empty());
  };
  at_every_rate_and_phase(false, false, test);
  on_every_echoing_adapter(test);
}

TEST_CASE("a master's first write is not acknowledged by its echo") {
  on_every_echoing_adapter([](const Hardware& hardware) {
    Asking master(hardware);
    CHECK(master.ask(write, "").empty());
    CHECK_CONTAINS(master.line.remarks, "--local-echo");
  });
}

TEST_CASE("a master is told of a reply that a needless --local-echo drops") {
  Asking declared({.is_declared = true});
  CHECK(declared.ask(write, write).empty());
  CHECK_CONTAINS(declared.line.remarks, "that was real traffic");
  CHECK(declared.ask(read, reading) == reading);
  CHECK(declared.ask(write, write) == write);
}

TEST_CASE("on a serial device a reply waits for the master's driver, and then leaves whole") {
  for (const bool is_real_line : {false, true}) {
    BenchSpec spec = spec_of({"ohr-d23"});
    spec.options.real_line = is_real_line;
    Rig rig(spec, LinkKind::serial);
    rig.link.write(hex(read));
    rig.link.wait(std::chrono::microseconds(3600));  // 3.5 characters are 3.65 ms at 9600-8N1.
    CHECK(rig.link.read().empty());
    rig.link.wait(std::chrono::microseconds(100));
    CHECK(to_hex(rig.link.read()) == reading);
  }
  Rig rig(in_dlt645(), LinkKind::serial);
  rig.link.write(hex(read_address));
  rig.link.wait(milliseconds(19));
  CHECK(rig.link.read().empty());
  rig.link.wait(milliseconds(1));
  CHECK(to_hex(rig.link.read()) == address);
}

TEST_CASE("a real line does not take an adapter's gaps for the wire's") {
  BenchSpec spec = spec_of({"ohr-d23"});
  spec.options.real_line = true;
  at_every_rate_and_phase(false, false, [&](const Hardware& hardware) {
    Served served(hardware, spec);
    for (int i = 0; i < 5; ++i) served.line.expect(read, reading);
    CHECK(served.rig.reasons.empty());
  });
}

TEST_CASE("on a serial device a request is too soon only if no latency can explain it") {
  BenchSpec spec = spec_of({quirks});
  spec.options.real_line = true;
  Rig rig(spec, LinkKind::serial);
  const std::string command = "01 42 80 11";
  CHECK(rig.exchange(command) == command);
  rig.link.wait(milliseconds(100));
  CHECK(rig.exchange(command) == command);
  rig.link.wait(milliseconds(99));
  CHECK(rig.exchange(command).empty());
  CHECK_CONTAINS(rig.reasons.at(0),
                 "needs a gap of 100 ms after its last reply, and this request came after at most 99 ms");
}

TEST_CASE("stop bits alone do not silence a real line") {
  BenchSpec spec = spec_of({"ohr-d23"});
  spec.options.real_line = true;
  Rig rig(spec);
  rig.link.set_line({9600, Parity::none, 2});
  CHECK(rig.exchange(read) == reading);
  CHECK(rig.reasons.empty());
}

}  // namespace
}  // namespace adapters
}  // namespace metersim::test
