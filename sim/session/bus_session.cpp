#include "sim/session/bus_session.hpp"

#include "sim/session/device_timing.hpp"
#include "sim/wire/junk.hpp"

namespace metersim {
namespace {

/// Whether a request starts or ends a burst that is not one itself.
bool holds_a_request(ByteView burst, const Dialects& dialects) {
  SerialFramer framer(dialects);
  framer.feed(burst);
  while (const Piece piece = framer.next(Silence::final)) {
    if (piece.message) return true;
  }
  return false;
}

/// Whether a frame that allows long pauses inside it, and so is framed by length even on a real line, may begin so.
bool may_begin_slow_frame(ByteView burst) {
  return std::ranges::any_of(all_framings(), [&](const Framing* framing) {
    if (!framing->is_serial() || framing->needs_silence) return false;
    return framing->size(burst.first(1), Direction::request, standard_dialects) != 0;
  });
}

/// The meter whose own reply the master gets, or null.
const Meter* replier_of(const Exchange& exchange) {
  const bool is_from_script = !exchange.remark.empty();
  if (is_from_script || exchange.answer.is_gateways || exchange.answer.frame.empty()) return nullptr;
  return exchange.answer.meter;
}

Duration reply_delay_of(const Profile& profile, const Exchange& exchange) {
  const Message& request = *exchange.request.message;
  const bool was_carried_out = request.is_modbus() && !exchange.answer.served_by.empty();
  const VendorCommand* command = was_carried_out ? profile.command(request.pdu()) : nullptr;
  return command == nullptr ? profile.reply_delay : command->reply_delay.value_or(profile.reply_delay);
}

}  // namespace

BusSession::BusSession(BusResponder& responder, const Connection& connection, Peer& peer)
    : responder_(responder),
      connection_(connection),
      peer_(peer),
      real_line_(responder.bus().options().real_line),
      requests_(connection.link, responder),
      replies_(responder, connection.link) {
  if (is_on_device()) {
    // An adapter makes gaps of its own and hides those of the wire, so there are no bursts to see.
    responder.add_serial_port(peer);
  } else if (real_line_ && carrier_of(connection.link) == Carrier::serial) {
    bursts_.emplace();
  }
}

BusSession::~BusSession() {
  if (is_on_device()) responder_.remove_serial_port(peer_);
}

void BusSession::receive(ByteView bytes, Instant now) {
  master_line_ = peer_.line();
  if (is_on_device()) requests_.set_pause(device_pause(device_line()));
  if (bursts_) {
    take_burst(now);
    bursts_->feed(bytes, now, master_line_.value_or(responder_.bus().line()));
  } else {
    request_began_ = now;
    requests_.feed(bytes, now);
  }
  drain(now);
}

void BusSession::note_echo(ByteView bytes, Instant now) { handle({bytes}, Incident::local_echo, now); }

std::optional<Instant> BusSession::deadline() const {
  const bool waits_to_switch = new_line_ && outbox_.empty();
  return earliest({requests_.deadline(), outbox_.deadline(),
                   waits_to_switch ? std::optional(new_line_at_) : std::nullopt,
                   bursts_ ? bursts_->deadline() : std::nullopt});
}

void BusSession::wake(Instant now) {
  take_burst(now);
  requests_.wait_until(now);
  drain(now);
}

void BusSession::end_of_input(Instant now) {
  if (bursts_) take_burst(bursts_->deadline().value_or(now));
  requests_.end();
  drain(now);
}

void BusSession::drain(Instant now) {
  while (const Piece piece = requests_.next()) {
    // On a real line, a frame that silence sets apart is a burst of its own and does not come this way.
    const bool lacks_silence = bursts_ && piece.message && piece.message->framing->needs_silence;
    handle(piece, lacks_silence ? Incident::no_gap : Cause{}, now);
  }
  replied_in_batch_ = false;
  outbox_.send_due(now);
  if (new_line_ && outbox_.empty() && now >= new_line_at_) {
    peer_.follow_line(*new_line_);
    new_line_.reset();
  }
}

void BusSession::take_burst(Instant now) {
  const auto burst = bursts_ ? bursts_->take(now) : std::nullopt;
  if (!burst) return;
  const auto message = framings::rtu.open_valid(burst->bytes);
  const Piece piece{burst->bytes, message ? &*message : nullptr};
  const bool continues_slow_frame = requests_.deadline().has_value();
  if (piece.message || !continues_slow_frame) request_began_ = burst->began;
  if (!piece.message && (continues_slow_frame || may_begin_slow_frame(piece.bytes))) {
    requests_.feed(piece.bytes, now);
    return;
  }
  const bool lacks_silence = piece.message ? burst->too_soon : holds_a_request(piece.bytes, responder_);
  handle(piece, lacks_silence ? Incident::no_gap : Cause{}, now);
}

Arrival BusSession::arrival_of(const Piece& piece, Instant now) const {
  Arrival arrival{.connection = connection_,
                  .at = now,
                  .bytes = piece.bytes,
                  .master_line = master_line_,
                  .follows_fault = state_ == State::disturbed && !replied_in_batch_,
                  .began = request_began_};
  if (piece.message) {
    arrival.message = piece.message;
    arrival.framing = piece.message->framing;
    arrival.early = arrival.framing->is_serial() && is_reply_pending();
    return arrival;
  }
  const Carrier carrier = carrier_of(connection_.link);
  const Framing* resembled = Junk(carrier, piece.bytes, responder_).framing;
  arrival.framing = resembled->carrier == carrier ? resembled : &default_framing(carrier);
  return arrival;
}

void BusSession::handle(const Piece& piece, Cause unheard, Instant now) {
  if (state_ == State::hanging_up) return;
  const Arrival request = arrival_of(piece, now);
  const bool is_request = piece.message && !unheard;
  if (is_request) responder_.announce(*piece.message, now);
  Exchange exchange = replies_.make(request, unheard);
  Delivery& delivery = replies_.delivery();
  if (outbox_.full() && !delivery.chunks.empty()) {
    overrun_.give("held back by faults or --real-line");
    delivery.chunks.clear();  // A hang-up still goes through.
  }
  if (is_on_device()) {
    keep_device_timing(delivery, exchange);
  } else if (real_line_) {
    keep_line_timing(delivery, exchange);
  }
  const bool must_wait = is_request && (real_line_ || !outbox_.empty());
  if (must_wait || !replies_.was_plain()) exchange.delivery = &delivery;
  responder_.publish(exchange);

  if (delivery.unplug && connection_.plug != nullptr) {
    connection_.plug->pull(*delivery.unplug);
    state_ = State::hanging_up;
  } else if (delivery.hangup) {
    state_ = State::hanging_up;
  } else if (replies_.was_disturbed()) {
    state_ = State::disturbed;
  } else if (is_request && !is_reply_pending()) {
    state_ = State::calm;
  }
  replied_in_batch_ = replied_in_batch_ || !exchange.answer.frame.empty();
  if (exchange.answer.new_line) plan_new_line(*exchange.answer.new_line, delivery, now);
  outbox_.add(delivery, now, exchange.answer.meter);
}

void BusSession::plan_new_line(const LineSettings& line, const Delivery& delivery, Instant now) {
  new_line_ = line;
  new_line_at_ = now;
  if (!is_on_device() || delivery.chunks.empty()) return;
  // A USB adapter may say that it has sent all while the reply is still in its own buffer.
  const LineSettings old = device_line();
  new_line_at_ += delivery.chunks.back().after + old.time_of(delivery.bytes().size()) + old.frame_gap();
}

void BusSession::keep_device_timing(Delivery& delivery, const Exchange& exchange) {
  if (delivery.chunks.empty()) return;
  const Meter* replier = real_line_ ? replier_of(exchange) : nullptr;
  Duration wait = turnaround(*exchange.request.framing, device_line());
  if (replier != nullptr) wait = std::max(wait, reply_delay_of(replier->profile(), exchange));
  for (Chunk& chunk : delivery.chunks) chunk.after += wait;
  // The reply cannot end before it is written, and a request cannot begin after it is read. The gap between those two
  // is thus never shorter than the gap on the wire, and a master is blamed only when even that is too short.
  if (replier != nullptr) responder_.bus().note_reply_end(*replier, exchange.request.at + delivery.chunks.back().after);
}

void BusSession::keep_line_timing(Delivery& delivery, const Exchange& exchange) {
  const LineSettings& line = exchange.answer.line;
  const bool through_gateway = !bursts_;
  const Meter* replier = replier_of(exchange);
  const Duration delay = replier == nullptr ? Duration::zero() : reply_delay_of(replier->profile(), exchange);
  pace(delivery, line, exchange.request.bytes.size(), delay, through_gateway);
  if (delivery.chunks.empty()) return;
  if (!through_gateway) {
    for (Chunk& chunk : delivery.chunks) chunk.after -= line.frame_gap();  // The end of the burst took that long.
  }
  const Instant end = exchange.request.at + delivery.chunks.back().after;
  if (replier != nullptr) responder_.bus().note_reply_end(*replier, end);
  if (!through_gateway && exchange.faults.empty()) bursts_->occupy_until(end);
}

}  // namespace metersim
