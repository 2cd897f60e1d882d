#pragma once

#include "sim/bus/bus.hpp"
#include "sim/bus/request_stream.hpp"

namespace metersim {

/// One master's conversation with a bus.
class BusSession final : public Session {
 public:
  BusSession(Bus& bus, const Connection& connection, Peer& peer)
      : bus_(bus), connection_(connection), peer_(peer), requests_(connection.link, bus) {}

  void receive(ByteView bytes, Instant now) override;
  [[nodiscard]] std::optional<Instant> deadline() const override { return requests_.deadline(); }
  void wake(Instant now) override;
  void end_of_input(Instant now) override;

 private:
  void drain(Instant now);

  Bus& bus_;
  Connection connection_;
  Peer& peer_;
  RequestStream requests_;
};

}  // namespace metersim
