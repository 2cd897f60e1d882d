#pragma once

#include "sim/fault/fault_set.hpp"
#include "sim/session/script.hpp"

namespace metersim {

/// A bus as its links see it, and all that its sessions share. Every link that is opened on it reaches the same meters.
class BusResponder final : public Responder, public Dialects {
 public:
  /// Both must outlive it.
  BusResponder(Bus& bus, FaultSet& faults) : bus_(bus), faults_(faults) {}

  [[nodiscard]] Bus& bus() const { return bus_; }
  [[nodiscard]] FaultSet& faults() const { return faults_; }
  /// May be null.
  [[nodiscard]] Script* script() const { return script_.get(); }
  void set_script(std::unique_ptr<Script> script) { script_ = std::move(script); }
  /// A late reply on the serial line. Unlike one on a socket, it outlasts the master that asked for it.
  [[nodiscard]] Delivery& late_reply() { return late_reply_; }
  /// Rewinds the script, forgets a late reply, and ends any reboot.
  void reset();
  /// Bus::reboot(), after which the serial ports follow the meter's line settings, if it has changed them.
  void reboot(const Meter& meter, Instant now, Duration outage);
  /// Sets the serial ports to a meter's new line settings.
  void follow_line(const LineSettings& line) const;
  void add_serial_port(Peer& port) { serial_ports_.push_back(&port); }
  void remove_serial_port(Peer& port) { std::erase(serial_ports_, &port); }

  /// It must stay alive while there are sessions, or until remove_observers().
  void add_observer(Observer& observer) { observers_.push_back(&observer); }
  void remove_observers() { observers_.clear(); }
  void announce(const Message& request, Instant now) const {
    bus_.carry_out_due(now);
    for (Observer* observer : observers_) observer->prepare(bus_, request);
  }
  void publish(const Exchange& exchange) const {
    for (Observer* observer : observers_) observer->observe(exchange);
  }

  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override;
  [[nodiscard]] bool serves(UnitId unit) const override {
    return bus_.serves(unit) || (script_ && script_->serves(unit));
  }
  [[nodiscard]] Operation operation(UnitId unit, FunctionCode code) const override {
    return bus_.operation(unit, code);
  }
  [[nodiscard]] std::size_t command_size(UnitId unit, FunctionCode code) const override {
    return bus_.command_size(unit, code);
  }

 private:
  Bus& bus_;
  FaultSet& faults_;
  std::unique_ptr<Script> script_;
  Delivery late_reply_;
  std::vector<Observer*> observers_;
  std::vector<Peer*> serial_ports_;
};

}  // namespace metersim
