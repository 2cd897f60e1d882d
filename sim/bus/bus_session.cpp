#include "sim/bus/bus_session.hpp"

#include "sim/bus/junk.hpp"

namespace metersim {

void BusSession::receive(ByteView bytes, Instant now) {
  requests_.feed(bytes, now);
  drain(now);
}

void BusSession::wake(Instant now) {
  requests_.wait_until(now);
  drain(now);
}

void BusSession::end_of_input(Instant now) {
  requests_.end();
  drain(now);
}

void BusSession::drain(Instant now) {
  for (Piece piece = requests_.next(); piece.kind != Piece::Kind::need_more; piece = requests_.next()) {
    Exchange exchange{.bus = &bus_,
                      .connection = connection_,
                      .at = now,
                      .protocol = piece.protocol,
                      .is_frame = piece.kind == Piece::Kind::frame,
                      .request = piece.bytes};
    if (exchange.is_frame) {
      bus_.answer(exchange);
    } else {
      exchange.reason.cause = classify_junk(piece.protocol, piece.bytes, bus_);
    }
    bus_.publish(exchange);
    if (!exchange.reply.empty()) peer_.send(exchange.reply);
  }
}

}  // namespace metersim
