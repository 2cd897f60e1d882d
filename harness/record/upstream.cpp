#include "harness/record/upstream.hpp"

#include <algorithm>
#include <utility>

#include "harness/trace/shapes.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/link/target.hpp"
#include "sim/session/device_timing.hpp"

namespace metersim {
namespace {

/// How long meters get to carry out a broadcast (SL 2.4.1).
constexpr Duration broadcast_delay = std::chrono::milliseconds(100);

/// The first valid serial reply among `bytes`, if there is one yet.
std::optional<Message> find_serial_reply(ByteView bytes, const Framing& likely) {
  for (ByteView rest = bytes; !rest.empty(); rest = rest.subspan(1)) {
    const Shape shape = reply_at(rest, likely);
    if (shape && shape.framing->is_serial()) return shape.framing->open(rest.first(shape.size));
  }
  auto whole = likely.open_valid(bytes);
  const bool is_vendors_own = whole && whole->operation(standard_dialects) == Operation::unknown;
  return is_vendors_own ? whole : std::nullopt;
}

}  // namespace

class Upstream::Receiver final : public Session {
 public:
  explicit Receiver(Upstream& upstream) : upstream_(upstream) {}
  void receive(ByteView bytes, Instant /*now*/) override { upstream_.receive(bytes); }

 private:
  Upstream& upstream_;
};

Upstream::Upstream(Loop& loop, TargetSpec target, const Framing& serial_framing, Report report)
    : loop_(loop),
      target_(std::move(target)),
      serial_framing_(serial_framing),
      report_(std::move(report)),
      timer_(loop, [this] { give_up(); }),
      echo_guard_(
          *this,
          {.incoming = Direction::reply,
           .is_declared = target_.link.adapter.local_echo,
           .now = [&loop] { return loop.now(); },
           .remark = [this](std::string_view text) { report_(fmt::format("{}: {}", target_.link.address, text)); }}) {}

std::unique_ptr<Session> Upstream::open(const Connection& /*connection*/, Peer& peer) {
  peer_ = &peer;
  return std::make_unique<Receiver>(*this);
}

void Upstream::prepare() {
  try {
    open_stream();
  } catch (const DeviceRefused&) {
    throw;
  } catch (const InputError& error) {
    report_failure(error);
  }
}

bool Upstream::connect() {
  if (peer_ != nullptr) return true;
  if (loop_.is_called_away()) return false;  // Connecting can take seconds, for each request that waits.
  try {
    open_stream();
  } catch (const InputError& error) {
    report_failure(error);
  }
  return peer_ != nullptr;
}

void Upstream::open_stream() {
  Fd fd = open_target(target_.link, target_.line, device_);
  framer_ = {};
  saw_end_ = false;
  Stream::Hooks hooks{.before_input = [this] { saw_end_ = true; }, .closed = [this] { on_closed(); }};
  Responder* responder = this;
  if (device_) {
    hooks.device_line = [this] { return device_->line(); };
    responder = &echo_guard_;
  }
  stream_.emplace(loop_, std::move(fd), target_.link.kind, *responder, std::move(hooks));
  last_failure_.clear();
}

void Upstream::report_failure(const InputError& error) {
  if (std::exchange(last_failure_, error.what()) != error.what())
    report_(last_failure_ + "; the next request will try again");
}

void Upstream::on_closed() {
  peer_ = nullptr;
  device_.reset();
  report_(fmt::format("the target {} went away; the next request will open it again", target_.link.address));
  if (asker_ != nullptr) asker_->lose_target(saw_end_ ? Hangup::close : Hangup::reset);
  busy_ = false;
  arrived_.clear();
  timer_.set(loop_.now());
}

void Upstream::submit(Asker& asker, const Piece& piece, const std::optional<LineSettings>& line) {
  constexpr std::size_t most_waiting = 4096;
  if (waiting_.size() == most_waiting) {
    report_("too many requests wait for the target; one was dropped");
    return;
  }
  waiting_.push_back(
      {&asker, copy_of(piece.bytes), piece.message == nullptr ? std::nullopt : std::optional(*piece.message), line});
  send_waiting();
}

bool Upstream::owes(const Asker& asker) const {
  return (busy_ && asker_ == &asker) || std::ranges::find(waiting_, &asker, &Turn::asker) != waiting_.end();
}

void Upstream::forget(const Asker& asker) {
  std::erase_if(waiting_, [&](const Turn& turn) { return turn.asker == &asker; });
  if (asker_ != &asker) return;
  asker_ = nullptr;
  if (!converts(asker)) busy_ = false;  // On a real line, too, the next master would not wait.
  if (!busy_) timer_.set(loop_.now());
}

/// A serial master paces itself. One on Modbus TCP may send ahead, which a serial line cannot take.
bool Upstream::may_send(const Asker& asker) const {
  if (!busy_) return true;
  const bool must_be_paced = asker.link().carrier == Carrier::mbap && link().carrier == Carrier::serial;
  return asker_ == &asker && !must_be_paced;
}

void Upstream::send_waiting() {
  while (!waiting_.empty() && may_send(*waiting_.front().asker)) {
    const Turn turn = std::move(waiting_.front());
    waiting_.pop_front();
    connect() ? send(turn) : turn.asker->lose_target(Hangup::close);
  }
}

void Upstream::follow(const LineSettings& line) {
  if (!device_ || std::exchange(target_.line, line) == line) return;
  try {
    device_->set_line(line);
  } catch (const InputError& error) {
    report_(error.what());
  }
}

void Upstream::send(const Turn& turn) {
  if (turn.line) follow(*turn.line);
  asker_ = turn.asker;
  arrived_.clear();
  busy_ = true;
  Duration patience = target_.timeout;
  sent_ = turn.bytes;
  if (const auto& message = turn.message) {
    request_ = *message;
    const std::uint16_t transaction = message->framing->has_transaction_ids ? message->transaction : ++transaction_;
    is_transaction_open_ = true;
    sent_ = Header{&framing(), message->unit, transaction}.wrap(message->pdu());
    const bool crosses_serial_line = message->framing->is_serial() || framing().is_serial();
    if (message->is_broadcast() && crosses_serial_line) patience = broadcast_delay;
  }
  if (device_) patience += device_->line().time_of(sent_.size());
  give_up_at_ = loop_.now() + patience;
  timer_.set(give_up_at_);
  peer_->send(sent_);
}

void Upstream::receive(ByteView bytes) {
  saw_end_ = false;
  if (asker_ != nullptr && !converts(*asker_)) asker_->deliver(bytes);
  link().carrier == Carrier::mbap ? receive_mbap(bytes) : receive_serial(bytes);
}

void Upstream::receive_mbap(ByteView bytes) {
  framer_.feed(bytes);
  const Silence after = link().has_datagrams() ? Silence::final : Silence::none;
  while (const Piece piece = framer_.next(after)) {
    if (piece.message) {
      const std::string stale = why_stale(*piece.message);
      if (!stale.empty()) {
        report_(fmt::format("dropped a stale reply, as {}: {}", stale, to_hex(piece.bytes)));
        continue;
      }
      is_transaction_open_ = false;
      pass_converted(*piece.message);
    } else if (is_converting()) {
      report_("the target sent bytes that are not Modbus TCP, so they cannot be converted: " + to_hex(piece.bytes));
    }
  }
}

std::string Upstream::why_stale(const Message& reply) const {
  // A master that has transaction ids of its own gets the reply's, and can tell for itself.
  if (!is_converting() || asker_->link().carrier == Carrier::mbap) return {};
  if (reply.transaction != transaction_)
    return fmt::format("its transaction id is {} and the last request's is {}", reply.transaction, transaction_);
  return is_transaction_open_ ? "" : fmt::format("transaction {} has had its reply", transaction_);
}

void Upstream::receive_serial(ByteView bytes) {
  if (!busy_) {
    unanswered_.clear();
    if (is_converting()) report_("the target sent bytes while no request was waiting for a reply: " + to_hex(bytes));
    return;
  }
  if (arrived_.size() >= 4 * max_frame_size) return;
  append(arrived_, bytes);
  // A long reply on a slow line may outlast the timeout, and holds the line for as long as it flows.
  const Instant flows_until = loop_.now() + device_pause(target_.line);
  if (flows_until > give_up_at_) timer_.set(flows_until);
  // The data of a reply that comes in pieces may look like a shorter one.
  const bool is_under_way = framing().begins_reply_to(sent_, arrived_) &&
                            framing().measure(arrived_, Direction::reply, standard_dialects).incomplete;
  if (!is_under_way) pass_serial_reply();
}

bool Upstream::pass_serial_reply() {
  const auto reply = find_serial_reply(arrived_, framing());
  if (!reply) return false;
  const Bytes unanswered = std::exchange(unanswered_, {});
  if (is_converting() && !unanswered.empty() && unanswered != sent_ &&
      framing().begins_reply_to(unanswered, arrived_)) {
    report_(
        fmt::format("{} was passed on, but may be the late reply to {}, which got none; a serial reply does not say "
                    "which request it answers, so give a --timeout that is longer than the meter ever takes",
                    to_hex(arrived_), to_hex(unanswered)));
  }
  pass_converted(*reply);
  end_turn();
  return true;
}

void Upstream::pass_converted(const Message& reply) {
  if (!is_converting() || !reply.is_modbus()) return;
  const std::uint16_t transaction = reply.framing->has_transaction_ids ? reply.transaction : request_.transaction;
  asker_->deliver(Header{request_.framing, reply.unit, transaction}.wrap(reply.pdu()));
}

void Upstream::end_turn() {
  busy_ = false;
  arrived_.clear();
  timer_.set(loop_.now() + target_.line.frame_gap());
}

void Upstream::give_up() {
  // What began like a longer reply was not one, and may hide the real one.
  if (pass_serial_reply()) return;
  if (busy_ && arrived_.empty()) unanswered_ = sent_;
  if (!arrived_.empty() && is_converting()) {
    report_("the target's reply is damaged, so it cannot be converted: " + to_hex(arrived_));
  }
  busy_ = false;
  arrived_.clear();
  send_waiting();
}

}  // namespace metersim
