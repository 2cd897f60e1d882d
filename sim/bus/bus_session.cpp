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

}  // namespace

BusSession::BusSession(Bus& bus, const Connection& connection, Peer& peer)
    : bus_(bus), connection_(connection), peer_(peer), requests_(connection.link, bus) {
  if (bus.options().real_line && connection.link != LinkKind::tcp) bursts_.emplace();
}

void BusSession::receive(ByteView bytes, Instant now) {
  if (bursts_) {
    take_burst(now);
    bursts_->feed(bytes, now, peer_.line().value_or(bus_.meters().front().line()));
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

void BusSession::handle(Exchange exchange) {
  if (exchange.is_frame && !exchange.reason) {
    bus_.answer(exchange);
  } else if (!exchange.reason) {
    exchange.reason.cause = classify_junk(exchange.protocol, exchange.request, bus_);
  }
  if (exchange.new_line) new_line_ = exchange.new_line;
  deliver(exchange);
}

void BusSession::deliver(Exchange& exchange) {
  bus_.publish(exchange);
  if (exchange.reply.empty()) return;
  if (!bus_.options().real_line) {
    peer_.send(exchange.reply);
    return;
  }
  Delivery delivery{{{Duration::zero(), copy_of(exchange.reply)}}};
  pace(delivery, exchange.line, exchange.request.size(), connection_.link == LinkKind::tcp);
  const Instant start = exchange.at - (bursts_ ? exchange.line.frame_gap() : Duration::zero());  // That much is waited.
  if (bursts_) bursts_->occupy_until(start + delivery.chunks.back().after);
  outbox_.add(std::move(delivery), start, exchange.meter);
}

}  // namespace metersim
