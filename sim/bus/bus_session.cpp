#include "sim/bus/bus_session.hpp"

#include <utility>

#include "sim/bus/junk.hpp"

namespace metersim {
namespace {

/// Whether a request starts or ends a burst that is not one itself.
bool holds_a_request(ByteView burst, const Dialects& dialects) {
  SerialFramer framer(dialects);
  framer.feed(burst);
  for (Piece piece = framer.next(Silence::final); piece.kind != Piece::Kind::need_more;
       piece = framer.next(Silence::final)) {
    if (piece.kind == Piece::Kind::frame) return true;
  }
  return false;
}

/// A DL/T 645 reply that a fault made up gets the meter's preamble, and its address in place of a wildcard.
void sign(Bytes& reply, const Meter& meter) {
  auto frame = dlt645::parse(reply);
  const auto& rules = meter.profile().dlt645;
  if (!frame || !rules) return;
  frame->address = meter.port().dlt645.value_or(frame->address);
  reply.clear();
  dlt645::append_frame(reply, *frame, rules->preamble);
}

}  // namespace

BusSession::BusSession(Bus& bus, const Connection& connection, Peer& peer)
    : bus_(bus),
      connection_(connection),
      peer_(peer),
      requests_(connection.link, bus),
      held_(is_socket(connection.link) ? own_late_reply_ : bus.late_reply()) {
  if (bus.options().real_line && connection.link != LinkKind::tcp) bursts_.emplace();
}

void BusSession::receive(ByteView bytes, Instant now) {
  if (bursts_) {
    take_burst(now);
    bursts_->feed(bytes, now, peer_.line().value_or(bus_.line()));
  } else {
    requests_.feed(bytes, now);
  }
  drain(now);
}

std::optional<Instant> BusSession::deadline() const {
  return earliest({requests_.deadline(), outbox_.deadline(), bursts_ ? bursts_->deadline() : std::nullopt});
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
  for (Piece piece = requests_.next(); piece.kind != Piece::Kind::need_more; piece = requests_.next()) {
    Exchange exchange = begin(piece, now);
    if (bursts_ && exchange.is_frame && piece.protocol == Protocol::rtu) exchange.reason.cause = Cause::no_gap;
    handle(exchange);
  }
  replied_in_batch_ = false;
  outbox_.send_due(now, peer_);
  if (new_line_ && outbox_.empty()) {
    peer_.follow_line(*new_line_);
    new_line_.reset();
  }
}

void BusSession::take_burst(Instant now) {
  const auto burst = bursts_ ? bursts_->take(now) : std::nullopt;
  if (!burst) return;
  const ByteView bytes = burst->bytes;
  const bool sound = is_sound(Protocol::rtu, bytes);
  // DL/T 645 allows long pauses inside a frame, so it is framed by length even here.
  if (!sound && (requests_.deadline() || bytes[0] == dlt645::preamble_byte || bytes[0] == dlt645::start_byte)) {
    requests_.feed(bytes, now);
    return;
  }
  Exchange exchange = begin({sound ? Piece::Kind::frame : Piece::Kind::junk, Protocol::rtu, bytes}, now);
  if (sound ? burst->too_soon : holds_a_request(bytes, bus_)) exchange.reason.cause = Cause::no_gap;
  handle(exchange);
}

Exchange BusSession::begin(const Piece& piece, Instant now) const {
  return {.bus = &bus_,
          .connection = connection_,
          .at = now,
          .protocol = piece.protocol,
          .is_frame = piece.kind == Piece::Kind::frame,
          .request = piece.bytes,
          .master_line = peer_.line()};
}

void BusSession::handle(Exchange& exchange) {
  if (hung_up_) return;
  exchange.early = exchange.is_frame && connection_.link != LinkKind::tcp && (replied_in_batch_ || !outbox_.empty());
  exchange.follows_fault = upset_ && !replied_in_batch_;
  if (!exchange.reason && bus_.script() != nullptr && play(exchange)) return;
  if (!exchange.is_frame || exchange.reason) {
    if (!exchange.reason) exchange.reason.cause = classify_junk(exchange.protocol, exchange.request, bus_);
    bus_.publish(exchange);
    return;
  }
  upset_ = upset_ && !outbox_.empty();
  const std::vector<Fault*> faults = bus_.faults_due(exchange);
  if (faults.empty() && held_.chunks.empty() && outbox_.empty() && !bus_.options().real_line) {
    bus_.answer(exchange);
    bus_.publish(exchange);
    if (!exchange.reply.empty()) peer_.send(exchange.reply);
  } else {
    answer_with_faults(exchange, faults);
  }
  replied_in_batch_ = replied_in_batch_ || !exchange.reply.empty();
  if (exchange.new_line) new_line_ = exchange.new_line;
}

bool BusSession::play(Exchange& exchange) {
  auto played = bus_.script()->play(exchange);
  if (!played) return false;
  const auto meters =
      exchange.is_frame ? bus_.addressees(exchange.protocol, exchange.request) : std::span<Meter* const>{};
  if (meters.size() == 1) exchange.meter = meters.front();  // Only to give the log its names.
  exchange.line = exchange.master_line.value_or(bus_.line());
  // Faults start from one sound reply. What a trace has spoiled already is left as it is.
  const bool plain = exchange.is_frame && played->chunks.size() == 1 && is_sound(exchange.protocol, exchange.reply);
  const std::vector<Fault*> faults = plain ? bus_.faults_due(exchange) : std::vector<Fault*>{};
  answer_with_faults(exchange, faults, std::move(played));
  upset_ = true;  // Whatever the master does next, the trace may have provoked it.
  replied_in_batch_ = replied_in_batch_ || !exchange.reply.empty();
  return true;
}

void BusSession::answer_with_faults(Exchange& exchange, std::span<Fault* const> faults,
                                    std::optional<Delivery> played) {
  Shot shot{.protocol = exchange.protocol, .request = exchange.request};
  if (const auto message = unwrap(exchange.protocol, exchange.request)) {
    shot.operation = bus_.operation(message->unit, FunctionCode{message->pdu[0]});
  }
  const bool withheld =
      !faults.empty() && faults.front()->kind().replaces_request && (played || bus_.withhold(exchange));
  if (played) {
    shot.delivery = std::move(*played);
  } else if (!withheld) {
    bus_.answer(exchange);
    if (!exchange.reply.empty()) shot.delivery.chunks.push_back({Duration::zero(), copy_of(exchange.reply)});
  }
  fired_.clear();
  for (Fault* fault : faults) {
    if ((withheld || !fault->kind().replaces_request) && fault->fire(shot)) fired_.push_back(fault->kind().name);
    if (!withheld || !fault->kind().replaces_request) continue;
    if (shot.protocol == Protocol::dlt645 && exchange.meter != nullptr) sign(shot.frame(), *exchange.meter);
    exchange.reply = injected_ = shot.frame();
  }
  exchange.faults = fired_;
  upset_ = upset_ || !fired_.empty() || !held_.chunks.empty();
  Delivery delivery = std::exchange(held_, std::move(shot.held));
  const Duration shift = delivery.chunks.empty() ? Duration::zero() : delivery.chunks.back().after;
  for (Chunk& chunk : shot.delivery.chunks) delivery.chunks.push_back({chunk.after + shift, std::move(chunk.bytes)});
  delivery.hangup = shot.delivery.hangup;
  deliver(exchange, std::move(delivery));
}

void BusSession::deliver(Exchange& exchange, Delivery delivery) {
  if (outbox_.full() && !delivery.chunks.empty()) {
    overrun_.give("held back by faults or --real-line");
    delivery.chunks.clear();  // A hang-up still goes through.
  }
  if (bus_.options().real_line) {
    pace(delivery, exchange.line, exchange.request.size(), connection_.link == LinkKind::tcp);
    for (Chunk& chunk : delivery.chunks)
      chunk.after -= bursts_ ? exchange.line.frame_gap() : Duration::zero();  // Waited already.
    if (bursts_ && !delivery.chunks.empty() && fired_.empty())
      bursts_->occupy_until(exchange.at + delivery.chunks.back().after);
  }
  exchange.delivery = &delivery;
  bus_.publish(exchange);
  exchange.delivery = nullptr;
  hung_up_ = delivery.hangup.has_value();
  outbox_.add(std::move(delivery), exchange.at, exchange.meter);
}

}  // namespace metersim
