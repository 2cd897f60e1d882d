#pragma once

#include "sim/bus/bus.hpp"
#include "sim/bus/outbox.hpp"
#include "sim/bus/real_line.hpp"
#include "sim/bus/request_stream.hpp"

namespace metersim {

/// One master's conversation with a bus.
class BusSession final : public Session {
 public:
  BusSession(Bus& bus, const Connection& connection, Peer& peer);

  void receive(ByteView bytes, Instant now) override;
  [[nodiscard]] std::optional<Instant> deadline() const override;
  void wake(Instant now) override;
  void end_of_input(Instant now) override;

 private:
  void drain(Instant now);
  void take_burst(Instant now);
  [[nodiscard]] Exchange begin(const Piece& piece, Instant now) const;
  void handle(Exchange exchange);
  void deliver(Exchange& exchange);

  Bus& bus_;
  Connection connection_;
  Peer& peer_;
  RequestStream requests_;
  std::optional<Bursts> bursts_;  ///< On a real serial line.
  Outbox outbox_;
  std::optional<LineSettings> new_line_;  ///< To switch to, once the reply is out.
};

}  // namespace metersim
