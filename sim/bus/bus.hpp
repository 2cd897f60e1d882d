#pragma once

#include "sim/bus/clock.hpp"
#include "sim/bus/exchange.hpp"
#include "sim/bus/fault_set.hpp"
#include "sim/bus/script.hpp"
#include "sim/wire/frame.hpp"
#include "sim/wire/serial_framer.hpp"

namespace metersim {

struct BusOptions {
  /// Over Modbus TCP, say nothing for a unit id that no meter has, in place of a gateway's exception 0BH.
  bool silent_gateway = false;
  /// Keep the timing of a serial line, and stay silent when the master's settings differ.
  bool real_line = false;
};

/// Makes the meters' state last.
class Keeper {
 public:
  virtual ~Keeper() = default;
  /// Called after a write and before its reply. If it returns false, the write is undone and refused.
  virtual bool keep() = 0;
};

/// The meters on one line. Every link that is opened on it reaches the same meters.
class Bus final : public Responder, public Dialects {
 public:
  /// `clock` must outlive the bus.
  Bus(std::string name, std::vector<Meter> meters, BusOptions options, const Clock& clock);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const BusOptions& options() const { return options_; }
  /// Call reindex() after changing a meter's settings.
  [[nodiscard]] std::span<Meter> meters() { return meters_; }
  [[nodiscard]] std::span<const Meter> meters() const { return meters_; }
  void reindex();
  /// The first meter's settings, which a new link starts with.
  [[nodiscard]] LineSettings line() const { return meters_.empty() ? LineSettings{} : meters_.front().line(); }

  /// These must stay alive while there are sessions.
  void add_observer(Observer& observer) { observers_.push_back(&observer); }
  void set_keeper(Keeper* keeper) { keeper_ = keeper; }
  void set_faults(FaultSet* faults) { faults_ = faults; }
  void set_script(std::unique_ptr<Script> script) { script_ = std::move(script); }
  /// May be null.
  [[nodiscard]] Script* script() const { return script_.get(); }
  /// A late reply on the serial line. Unlike one on a socket, it outlasts the master that asked for it.
  [[nodiscard]] Delivery& late_reply() { return late_reply_; }
  /// See due_faults.
  std::vector<Fault*> faults_due(const Exchange& exchange);
  /// Stops telling observers, who may then go away.
  void remove_observers() { observers_.clear(); }

  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override;
  [[nodiscard]] bool serves(UnitId unit) const override {
    return !by_unit_.at(byte_of(unit)).empty() || (script_ && script_->serves(unit));
  }
  [[nodiscard]] Operation operation(UnitId unit, FunctionCode code) const override;

  /// The meters that a sound frame is for, whatever its line settings. Good until the next call.
  std::span<Meter* const> addressees(Protocol protocol, ByteView frame);
  /// Carries out the sound frame in `exchange.request` and fills in the rest. The reply lasts until the next call.
  void answer(Exchange& exchange);
  /// In place of answer(), for a request that a fault keeps from the meters. Returns false, and does nothing, if no
  /// meter would have replied.
  bool withhold(Exchange& exchange);
  void publish(const Exchange& exchange) const;

 private:
  [[nodiscard]] bool is_broadcast(Protocol protocol, ByteView frame) const;
  void carry_out(Exchange& exchange);
  void broadcast(Exchange& exchange, std::span<Meter* const> meters);
  void refuse_unheard(Exchange& exchange);
  /// Nothing if the meter does not make the request out.
  std::optional<Reason> ask(Meter& meter, Exchange& exchange, Bytes& reply);
  void reply_with(const Exchange& exchange, ExceptionCode code);

  std::string name_;
  std::vector<Meter> meters_;
  BusOptions options_;
  const Clock& clock_;
  std::array<std::vector<Meter*>, 256> by_unit_;  ///< Those that listen to Modbus. Broadcasts are not listed.
  std::vector<Meter*> addressees_;
  std::vector<Observer*> observers_;
  std::vector<const Meter*> served_by_;
  std::unique_ptr<Script> script_;
  Keeper* keeper_ = nullptr;
  FaultSet* faults_ = nullptr;
  bool ports_changed_ = false;
  Delivery late_reply_;
  Bytes pdu_;
  Bytes reply_;
};

}  // namespace metersim
