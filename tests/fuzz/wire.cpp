// The framers, behind a real bus. An input is three bytes of set-up and then steps, each a kind, a size and that many
// bytes. A `frame` step is given its CRC, header or checksum, so that the fuzzer gets through to the meters.
#include <algorithm>

#include "sim/bench/assignment.hpp"
#include "sim/session/memory_link.hpp"
#include "sim/wire/framing.hpp"
#include "tests/fuzz/fuzz.hpp"
#include "tests/support/lone_bus.hpp"

namespace metersim::fuzz {
namespace {

using namespace std::chrono_literals;

enum class Step : std::uint8_t { bytes, frame, pause, fault, set, jump, reconnect, count };

/// Hands out an input from its start, and zeros after its end.
struct Source {
  ByteView take(std::size_t size) {
    const ByteView taken = rest.first(std::min(size, rest.size()));
    rest = rest.subspan(taken.size());
    return taken;
  }
  std::uint8_t byte() { return rest.empty() ? 0 : take(1)[0]; }

  ByteView rest;
};

/// Two meters, at units 1 and 2. Loading profiles takes far longer than a run, so it is done once.
std::vector<Meter> meters_for(std::uint8_t choice, const Framing& framing) {
  static const auto prototypes = [] {
    std::vector<ProfilePtr> profiles{profile_of_everything()};
    for (const std::string_view name : builtin_profile_names()) profiles.push_back(load_profile(std::string(name)));
    std::vector<std::array<Meter, 2>> pairs;
    for (const ProfilePtr& each : profiles) pairs.push_back({{{each, UnitId{1}, "a@1"}, {each, UnitId{2}, "b@2"}}});
    return pairs;
  }();
  std::vector meters{prototypes[(choice & 0xF) % prototypes.size()][0],
                     prototypes[(choice >> 4) % prototypes.size()][1]};
  for (Meter& meter : meters) {
    if (framing.is_serial_modbus() && !meter.port().takes(framing))
      meter = Meter(meter.shared_profile(), meter.unit(), meter.id(), {}, &framing);
  }
  return meters;
}

/// `body` is a unit id and PDU, or a DL/T 645 control code and data for any meter.
Bytes framed(const Framing& framing, ByteView body, const Bus& bus) {
  if (body.empty()) return {};
  if (framing.is_modbus())
    return Header{&framing, UnitId{body[0]}, static_cast<std::uint16_t>(body.size())}.wrap(body.subspan(1));
  constexpr MeterAddress any{0xAA, 0xAA, 0xAA, 0xAA, 0xAA, 0xAA};
  const MeterAddress address = bus.meters().front().port().dlt645.value_or(any);
  return Header{.framing = &framing, .meter = address, .preamble = body.size() % 5}.wrap(body);
}

class Run {
 public:
  Run(const Framing& framing, std::uint8_t meters, std::uint8_t options, std::uint8_t chunk)
      : framing_(framing),
        kind_(!framing.is_serial() ? LinkKind::tcp
              : (options & 1) != 0 ? LinkKind::rtu_tcp
                                   : LinkKind::pty),
        shows_line_((options & 8) != 0),
        chunk_(chunk == 0 ? SIZE_MAX : chunk),
        lone_(meters_for(meters, framing), {.silent_gateway = (options & 2) != 0, .real_line = (options & 4) != 0}) {
    lone_.responder.add_observer(witness_);
    connect();
  }

  void perform(Step step, ByteView data) {
    const std::string text(data.begin(), data.end());
    const std::uint8_t amount = data.empty() ? 0 : data[0];
    switch (step) {
      case Step::bytes: send(data); break;
      case Step::frame: send(framed(framing_, data, lone_.bus)); break;
      case Step::pause: link_->wait(100us * amount * amount); break;
      case Step::fault:
        accepted([&] { lone_.faults.emplace_back(parse_fault(text), lone_.faults.size() + 1, Seed{}); });
        break;
      case Step::set: accepted([&] { set(text); }); break;
      case Step::jump: lone_.advance(is_varying() ? 300ms : 1ms * amount * amount * amount); break;
      default: finish(); connect();
    }
  }

  void finish() {
    link_->wait_until_idle();
    const Bytes received = link_->read();
    // On a real line, Modbus can overtake an unfinished DL/T 645 frame, and a quick meter a slow one.
    const auto same = [&](Bytes a, Bytes b) {
      if (lone_.bus.options().real_line) {
        std::ranges::sort(a);
        std::ranges::sort(b);
      }
      return a == b;
    };
    require(link_->hung_up() || same(witness_.heard, sent_), "frames and junk make up the input");
    require(!lone_.faults.empty() || same(received, witness_.answered), "the master gets the replies and nothing else");
  }

 private:
  void connect() {
    sent_.clear();
    witness_ = {};
    link_.emplace(lone_.responder, kind_);
    if (shows_line_ && kind_ == LinkKind::pty) link_->set_line(lone_.bus.line());
  }

  void send(ByteView bytes) {
    append(sent_, bytes);
    for (Source pieces{bytes}; !pieces.rest.empty();) link_->write(pieces.take(chunk_));
  }

  void set(const std::string& text) {
    const UserText given{text, "--set", text.find('=') == std::string::npos};
    for (Meter& meter : lone_.bus.meters()) meter.advance_to(lone_.clock.at(link_->now()));
    Assignments(lone_.bus, std::array{given}).apply(lone_.bus, Assignment::hold);
  }

  [[nodiscard]] bool is_varying() const {
    return std::ranges::any_of(lone_.bus.meters(), [](const Meter& meter) { return meter.values().is_varying(); });
  }

  const Framing& framing_;
  LinkKind kind_;
  bool shows_line_;
  std::size_t chunk_;
  Witness witness_;
  test::LoneBus lone_;
  std::optional<MemoryLink> link_;
  Bytes sent_;
};

}  // namespace

void wire(const Framing& framing, ByteView input) {
  Source source{input};
  Run run{framing, source.byte(), source.byte(), source.byte()};
  while (!source.rest.empty()) {
    const auto step = static_cast<Step>(source.byte() % static_cast<int>(Step::count));
    run.perform(step, source.take(source.byte()));
  }
  run.finish();
}

}  // namespace metersim::fuzz
