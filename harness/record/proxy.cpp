#include "harness/record/proxy.hpp"

#include <utility>

#include "harness/record/frame_gatherer.hpp"
#include "sim/session/device_timing.hpp"
#include "sim/session/request_stream.hpp"

namespace metersim {

class Proxy::Master final : public Session, private Asker {
 public:
  Master(Proxy& proxy, LinkKind link, Peer& peer, std::shared_ptr<Upstream> upstream)
      : proxy_(proxy),
        link_(type_of(link)),
        peer_(peer),
        upstream_(std::move(upstream)),
        requests_(link, standard_dialects),
        relay_timer_(proxy.loop_, [this] { relay_gathered(); }) {}
  Master(const Master&) = delete;
  Master& operator=(const Master&) = delete;
  ~Master() override { upstream_->forget(*this); }

  void receive(ByteView bytes, Instant now) override {
    if (name_.empty()) name_ = std::to_string(++proxy_.streams_);
    tell(Side::master, bytes);
    last_input_ = now;
    const auto device_line = peer_.device_line();
    if (upstream_->converts(*this)) {
      if (device_line) requests_.set_pause(device_pause(*device_line));
      requests_.feed(bytes, now);
      submit_frames();
    } else if (device_line) {
      gathered_requests_.feed(bytes, now, *device_line);
      relay_gathered();
    } else {
      upstream_->submit(*this, {bytes}, line());
    }
  }

  [[nodiscard]] std::optional<Instant> deadline() const override {
    return earliest({requests_.deadline(), upstream_->owes(*this) ? next_look_ : std::nullopt});
  }

  void wake(Instant now) override {
    if (next_look_) next_look_ = now + RequestStream::pause;
    if (const auto due = requests_.deadline(); due && *due <= now) requests_.wait_until(now);
    submit_frames();
  }

  void end_of_input(Instant now) override {
    if (!name_.empty() && !hung_up_) tell(Side::master, {}, Hangup::close);
    next_look_ = now + RequestStream::pause;
  }

 private:
  [[nodiscard]] const LinkType& link() const override { return link_; }

  void deliver(ByteView bytes) override {
    if (hung_up_) return;
    tell(Side::device, bytes);
    const auto device_line = peer_.device_line();
    if (!device_line) return peer_.send(bytes);
    gathered_replies_.feed(bytes, proxy_.loop_.now(), *device_line);
    relay_timer_.set(proxy_.loop_.now());  // The upstream must not be called while it delivers.
  }

  /// When the next reply may go out on the master's serial device.
  [[nodiscard]] std::optional<Instant> reply_due() const {
    const auto whole_at = gathered_replies_.deadline();
    const Framing* framing = gathered_replies_.framing();
    if (framing == nullptr) return whole_at;
    return std::max(*whole_at, last_input_ + turnaround(*framing, peer_.device_line().value_or(LineSettings{})));
  }

  void relay_gathered() {
    const Instant now = proxy_.loop_.now();
    while (const Piece request{gathered_requests_.take(now)}) upstream_->submit(*this, request, line());
    for (auto due = reply_due(); due && *due <= now; due = reply_due()) peer_.send(gathered_replies_.take(now));
    if (const auto next = earliest({gathered_requests_.deadline(), reply_due()})) relay_timer_.set(*next);
  }

  void lose_target(Hangup how) override {
    if (!link_.can_hang_up() || proxy_.shared_ || std::exchange(hung_up_, true)) return;
    tell(Side::device, {}, how);
    peer_.hang_up(how);
  }

  void tell(Side side, ByteView bytes, std::optional<Hangup> hangup = std::nullopt) const {
    proxy_.witness_({.side = side,
                     .bytes = bytes,
                     .time = proxy_.loop_.now().time_since_epoch(),
                     .stream = name_,
                     .hangup = hangup});
  }

  [[nodiscard]] std::optional<LineSettings> line() const {
    auto seen = proxy_.follows_line_ && proxy_.shared_ ? peer_.line() : std::nullopt;
    if (!seen || seen->parity != Parity::unknown) return seen;
    const LineSettings& usual = proxy_.serial_framing_.default_line;
    seen->parity = usual.parity;
    seen->data_bits = seen->data_bits.value_or(*usual.data_bits);
    if (!std::exchange(proxy_.doubted_parity_, true)) {
      proxy_.report_("the target is set to " + to_text(*seen) +
                     "; a pty hides even parity, so give --line if the meter needs other settings");
    }
    return seen;
  }

  void submit_frames() {
    while (const Piece piece = requests_.next()) {
      if (piece.message && piece.message->is_modbus()) {
        upstream_->submit(*this, piece, line());
      } else {
        proxy_.report_("the master sent bytes that are not a valid Modbus frame, so they cannot be converted: " +
                       to_hex(piece.bytes));
      }
    }
  }

  Proxy& proxy_;
  const LinkType& link_;
  Peer& peer_;
  std::shared_ptr<Upstream> upstream_;
  RequestStream requests_;
  // For a master on a serial device.
  FrameGatherer gathered_requests_{Direction::request};
  FrameGatherer gathered_replies_{Direction::reply};
  Timer relay_timer_;
  Instant last_input_{};

  std::string name_;                  ///< Of its stream, once it has spoken.
  std::optional<Instant> next_look_;  ///< A master that has closed its half stays for as long as it is owed a reply.
  bool hung_up_ = false;
};

Proxy::Proxy(Loop& loop, TargetSpec target, const Framing& serial_framing, bool follows_line, Witness witness,
             Report report)
    : loop_(loop),
      target_(std::move(target)),
      serial_framing_(serial_framing),
      follows_line_(follows_line),
      witness_(std::move(witness)),
      report_(std::move(report)) {
  if (!type_of(target_.link.kind).is_socket())
    shared_ = std::make_shared<Upstream>(loop_, target_, serial_framing_, report_);
}

void Proxy::prepare() {
  if (shared_) shared_->prepare();
}

std::unique_ptr<Session> Proxy::open(const Connection& connection, Peer& peer) {
  return std::make_unique<Master>(
      *this, connection.link, peer,
      shared_ ? shared_ : std::make_shared<Upstream>(loop_, target_, serial_framing_, report_));
}

}  // namespace metersim
