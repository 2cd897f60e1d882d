#pragma once

#include "sim/bus/exchange.hpp"
#include "sim/wire/frame.hpp"
#include "sim/wire/serial_framer.hpp"

namespace metersim {

struct BusOptions {
  /// Over Modbus TCP, say nothing for a unit id that no meter has, in place of a gateway's exception 0BH.
  bool silent_gateway = false;
};

/// The meters on one line. Every link that is opened on it reaches the same meters.
class Bus final : public Responder, public Dialects {
 public:
  Bus(std::string name, std::vector<Meter> meters, BusOptions options);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::span<Meter> meters() { return meters_; }
  [[nodiscard]] std::span<const Meter> meters() const { return meters_; }

  /// `observer` must stay alive while there are sessions.
  void add_observer(Observer& observer) { observers_.push_back(&observer); }

  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override;
  [[nodiscard]] bool serves(UnitId unit) const override { return by_unit_.at(byte_of(unit)) != nullptr; }
  [[nodiscard]] Operation operation(UnitId unit, FunctionCode code) const override;

  /// Carries out the sound frame in `exchange.request` and fills in the rest. The reply lasts until the next call.
  void answer(Exchange& exchange);
  void publish(const Exchange& exchange) const;

 private:
  void broadcast(Exchange& exchange, const Message& message);

  std::string name_;
  std::vector<Meter> meters_;
  BusOptions options_;
  std::array<Meter*, 256> by_unit_{};
  std::vector<Observer*> observers_;
  Bytes pdu_;
  Bytes reply_;
};

}  // namespace metersim
