// The framers, behind a real bus. An input is three bytes of set-up and then steps, each a kind, a size and that many
// bytes. A `frame` step is given its CRC, header or checksum, so that the fuzzer gets through to the meters.
#include <algorithm>

#include "sim/bus/assignment.hpp"
#include "sim/bus/memory_link.hpp"
#include "sim/wire/frame.hpp"
#include "tests/fuzz/fuzz.hpp"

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
std::vector<Meter> meters_for(std::uint8_t choice) {
  static const auto prototypes = [] {
    std::vector<ProfilePtr> profiles{profile_of_everything()};
    for (const std::string_view name : builtin_profile_names()) profiles.push_back(load_profile(std::string(name)));
    std::vector<std::array<Meter, 2>> pairs;
    for (const ProfilePtr& each : profiles) pairs.push_back({{{each, UnitId{1}, "a@1"}, {each, UnitId{2}, "b@2"}}});
    return pairs;
  }();
  return {prototypes[(choice & 0xF) % prototypes.size()][0], prototypes[(choice >> 4) % prototypes.size()][1]};
}

/// `body` is a unit id and PDU, or a DL/T 645 control code and data for any meter.
Bytes framed(Protocol protocol, ByteView body, const Bus& bus) {
  Bytes frame;
  if (body.empty()) return frame;
  if (protocol == Protocol::dlt645) {
    constexpr dlt645::Address any{0xAA, 0xAA, 0xAA, 0xAA, 0xAA, 0xAA};
    const auto address = bus.meters().front().port().dlt645.value_or(any);
    dlt645::append_frame(frame, {address, body[0], copy_of(body.subspan(1))}, body.size() % 5);
  } else {
    append_frame(frame, protocol, {UnitId{body[0]}, body.subspan(1), static_cast<std::uint16_t>(body.size())});
  }
  return frame;
}

class Run {
 public:
  Run(Protocol protocol, std::uint8_t meters, std::uint8_t options, std::uint8_t chunk)
      : protocol_(protocol),
        kind_(protocol == Protocol::tcp ? LinkKind::tcp
              : (options & 1) != 0      ? LinkKind::rtu_tcp
                                        : LinkKind::pty),
        shows_line_((options & 8) != 0),
        chunk_(chunk == 0 ? SIZE_MAX : chunk),
        bus_("main", meters_for(meters), {.silent_gateway = (options & 2) != 0, .real_line = (options & 4) != 0},
             clock_) {
    bus_.set_faults(&faults_);
    bus_.add_observer(witness_);
    connect();
  }

  void perform(Step step, ByteView data) {
    const std::string text(data.begin(), data.end());
    const std::uint8_t amount = data.empty() ? 0 : data[0];
    switch (step) {
      case Step::bytes: send(data); break;
      case Step::frame: send(framed(protocol_, data, bus_)); break;
      case Step::pause: link_->wait(100us * amount * amount); break;
      case Step::fault: accepted([&] { faults_.emplace_back(parse_fault(text), faults_.size() + 1, Seed{}); }); break;
      case Step::set: accepted([&] { set(text); }); break;
      case Step::jump: clock_.advance(is_varying() ? 300ms : 1ms * amount * amount * amount); break;
      default: finish(); connect();
    }
  }

  void finish() {
    link_->wait_until_idle();
    const Bytes received = link_->read();
    // On a real line, Modbus can overtake an unfinished DL/T 645 frame, and a quick meter a slow one.
    const auto same = [&](Bytes a, Bytes b) {
      if (bus_.options().real_line) {
        std::ranges::sort(a);
        std::ranges::sort(b);
      }
      return a == b;
    };
    require(link_->hung_up() || same(witness_.heard, sent_), "frames and junk make up the input");
    require(!faults_.empty() || same(received, witness_.answered), "the master gets the replies and nothing else");
  }

 private:
  void connect() {
    sent_.clear();
    witness_ = {};
    link_.emplace(bus_, kind_);
    if (shows_line_ && kind_ == LinkKind::pty) link_->set_line(bus_.line());
  }

  void send(ByteView bytes) {
    append(sent_, bytes);
    for (Source pieces{bytes}; !pieces.rest.empty();) link_->write(pieces.take(chunk_));
  }

  void set(const std::string& text) {
    const Given given{text, "--set", text.find('=') == std::string::npos};
    for (Meter& meter : bus_.meters()) meter.advance_to(clock_.at(link_->now()));
    Assignments(bus_, std::array{given}).apply(bus_, Assignment::hold);
  }

  [[nodiscard]] bool is_varying() const {
    return std::ranges::any_of(bus_.meters(), [](const Meter& meter) { return meter.values().is_varying(); });
  }

  Protocol protocol_;
  LinkKind kind_;
  bool shows_line_;
  std::size_t chunk_;
  Clock clock_;
  FaultSet faults_;
  Witness witness_;
  Bus bus_;
  std::optional<MemoryLink> link_;
  Bytes sent_;
};

}  // namespace

void wire(Protocol protocol, ByteView input) {
  Source source{input};
  Run run{protocol, source.byte(), source.byte(), source.byte()};
  while (!source.rest.empty()) {
    const auto step = static_cast<Step>(source.byte() % static_cast<int>(Step::count));
    run.perform(step, source.take(source.byte()));
  }
  run.finish();
}

}  // namespace metersim::fuzz
