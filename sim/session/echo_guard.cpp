#include "sim/session/echo_guard.hpp"

#include <set>
#include <utility>

#include "sim/session/device_timing.hpp"
#include "sim/session/echo_filter.hpp"
#include "sim/wire/serial_frames.hpp"

namespace metersim {
namespace {

constexpr std::string_view undeclared_echo_remark =
    "what was sent came back, so the adapter likely echoes; such bytes are dropped. Give --local-echo to confirm that "
    "it echoes";
constexpr std::string_view unproven_echo_remark =
    "a copy of what was sent was dropped, as --local-echo asks, though no echo is proven yet; if the adapter does not "
    "echo, that was real traffic, and the flag must be left out";
constexpr std::string_view stray_byte_remark =
    "the first reply was equal to its request; metersim sent one test byte, which showed that the adapter does not "
    "echo";
constexpr std::string_view paused_reply_remark =
    "the master repeated its first write at once, which looks like an echo; to test the adapter, one reply had a pause "
    "after its first byte";

}  // namespace

/// The filter drops what is surely an echo. This settles the copies that may be the far end's.
class EchoGuard::Guard final : public Session, private Peer {
 public:
  Guard(const EchoGuard& owner, const Connection& connection, Peer& device)
      : setup_(owner.setup_), device_(device), filter_(setup_.incoming, setup_.is_declared) {
    guarded_ = owner.guarded_.open(connection, *this);
  }

  void receive(ByteView bytes, Instant now) override {
    sent_ahead_.reset();
    if (is_testing()) {
      const bool is_test_byte = same_bytes(bytes, test_byte());
      if (is_test_byte) return settle_as_echo(now);
      // The far end has sent something else, so the copy was not its last word.
      drop_unproven(now);
    }
    take(filter_.receive(bytes), now);
  }

  [[nodiscard]] std::optional<Instant> deadline() const override {
    return earliest({guarded_->deadline(), filter_.deadline(), doubt_ ? std::optional(doubt_->until) : std::nullopt});
  }

  void wake(Instant now) override {
    take(filter_.wake(now), now);
    if (doubt_ && doubt_->until <= now) end_wait(now);
    if (const auto due = guarded_->deadline(); due && *due <= now) guarded_->wake(now);
  }

  void end_of_input(Instant now) override { guarded_->end_of_input(now); }

 private:
  using Origin = EchoFilter::Origin;

  /// A copy that is held until it is known whose it is.
  struct Doubt {
    Bytes copy;
    Instant until{};
    Bytes following;
    bool is_tested = false;  ///< Its first byte has been sent, to see whether that comes back.
  };

  void send(ByteView bytes) override {
    if (bytes.empty()) return;
    if (std::exchange(sent_ahead_, std::nullopt) == bytes.front()) bytes = bytes.subspan(1);
    // What follows a new request says nothing of the last, whose reply is no longer wanted.
    if (is_master() && std::exchange(doubt_, std::nullopt) && setup_.is_declared) remark_once(unproven_echo_remark);
    // A master does not repeat the start of a reply while the rest is still being sent.
    if (doubts_a_fragment()) filter_.learn(Echo::present);
    filter_.note_sent(bytes, setup_.now(), settings());
    device_.send(bytes);
  }
  void follow_line(const LineSettings& line) override { device_.follow_line(line); }
  [[nodiscard]] std::optional<LineSettings> device_line() const override { return device_.device_line(); }

  [[nodiscard]] LineSettings settings() const { return device_line().value_or(LineSettings{}); }
  [[nodiscard]] bool is_master() const { return setup_.incoming == Direction::reply; }
  [[nodiscard]] bool is_testing() const { return doubt_ && doubt_->is_tested; }
  [[nodiscard]] ByteView test_byte() const { return ByteView(doubt_->copy).first(1); }

  /// Whether the copy is no frame, as when a fault has split the reply or cut it short.
  [[nodiscard]] bool doubts_a_fragment() const {
    if (!doubt_ || !doubt_->following.empty()) return false;
    return !leading_serial_frame(doubt_->copy, setup_.incoming) && !framings::rtu.is_valid(doubt_->copy);
  }

  void take(const EchoFilter::Stretches& stretches, Instant now) {
    for (const auto& [origin, bytes] : stretches) {
      if (doubt_ && origin != Origin::far_end) {
        settle_as_echo(now);
      } else if (doubt_) {
        follow_doubt(bytes, now);
      } else if (origin == Origin::either) {
        begin_doubt(bytes, now);
      } else {
        origin == Origin::echo ? notice_echo(bytes, now) : guarded_->receive(bytes, now);
      }
    }
    if (setup_.is_declared && filter_.echo() == Echo::absent) remark_once(missing_echo_remark);
  }

  void begin_doubt(ByteView copy, Instant now) {
    // Nobody waits for a copy that will be dropped anyway, so the meter can be given time to reply.
    const bool awaits_meter = is_master() && setup_.is_declared;
    const Duration wait = awaits_meter ? EchoFilter::patience : adapter_latency;
    doubt_ = {.copy = copy_of(copy), .until = now + wait + settings().time_of(EchoFilter::least_evidence)};
  }

  /// The far end sends one frame and waits. If another frame follows the copy, the copy was not from there.
  void follow_doubt(ByteView bytes, Instant now) {
    append(doubt_->following, bytes);
    if (doubt_->following.size() >= EchoFilter::least_evidence) settle_as_echo(now);
  }

  void end_wait(Instant now) {
    if (filter_.echo() == Echo::present || doubts_a_fragment()) return settle_as_echo(now);
    if (setup_.is_declared) return drop_unproven(now);
    if (!doubt_->is_tested) return begin_test(now);
    filter_.learn(Echo::absent);
    remark_once(is_master() ? stray_byte_remark : paused_reply_remark);
    if (!is_master()) sent_ahead_ = test_byte().front();
    pass_copy(now);
  }

  /// To pass an echo on starts an endless loop, or acknowledges a write that nobody heard. To drop a frame loses it.
  /// Time cannot tell the two apart, as an adapter's latency is longer than a fast device's turn. But only an adapter
  /// sends a single byte back. A meter ignores that byte, and to a master it is the start of the reply that it waits
  /// for.
  void begin_test(Instant now) {
    doubt_->is_tested = true;
    doubt_->until = now + settings().character_time() + EchoFilter::patience;
    device_.send(test_byte());
  }

  void settle_as_echo(Instant now) {
    const Doubt doubt = *std::exchange(doubt_, std::nullopt);
    filter_.learn(Echo::present);
    notice_echo(doubt.copy, now);
    if (!doubt.following.empty()) guarded_->receive(doubt.following, now);
  }

  void drop_unproven(Instant now) {
    const Doubt doubt = *std::exchange(doubt_, std::nullopt);
    // A slave's first reply may well be to a write, with nothing wrong. A master should have got a reply as well.
    const bool is_suspicious = is_master() || std::exchange(has_dropped_unproven_, true);
    if (setup_.is_declared && is_suspicious) remark_once(unproven_echo_remark);
    guarded_->note_echo(doubt.copy, now);
    if (!doubt.following.empty()) guarded_->receive(doubt.following, now);
  }

  void pass_copy(Instant now) {
    Doubt doubt = *std::exchange(doubt_, std::nullopt);
    append(doubt.copy, doubt.following);
    guarded_->receive(doubt.copy, now);
  }

  void notice_echo(ByteView echo, Instant now) {
    if (!setup_.is_declared && remark_once(undeclared_echo_remark)) guarded_->note_echo(echo, now);
  }

  /// False if it has been said before.
  bool remark_once(std::string_view text) {
    const bool is_new = said_.insert(text).second;
    if (is_new) setup_.remark(text);
    return is_new;
  }

  const Setup& setup_;
  Peer& device_;
  EchoFilter filter_;
  std::optional<Doubt> doubt_;
  std::optional<std::uint8_t> sent_ahead_;  ///< The first byte of the coming reply, which has left as a test.
  bool has_dropped_unproven_ = false;
  std::set<std::string_view> said_;
  std::unique_ptr<Session> guarded_;
};

std::unique_ptr<Session> EchoGuard::open(const Connection& connection, Peer& peer) {
  return std::make_unique<Guard>(*this, connection, peer);
}

}  // namespace metersim
