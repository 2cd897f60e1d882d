#pragma once

#include "sim/bus/bus.hpp"
#include "sim/bus/outbox.hpp"
#include "sim/bus/overrun.hpp"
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
  void handle(Exchange& exchange);
  /// Carries a request out and lets the faults work on its reply.
  void answer_with_faults(Exchange& exchange, std::span<Fault* const> faults, std::optional<Delivery> played = {});
  /// Returns whether the bus's script dealt with it.
  bool play(Exchange& exchange);
  void deliver(Exchange& exchange, Delivery delivery);

  Bus& bus_;
  Connection connection_;
  Peer& peer_;
  RequestStream requests_;
  std::optional<Bursts> bursts_;  ///< On a real serial line.
  Outbox outbox_;
  OverrunNotice overrun_{connection_};
  std::vector<std::string_view> fired_;
  Bytes injected_;  ///< The reply that a fault made up.
  bool hung_up_ = false;
  Delivery own_late_reply_;
  Delivery& held_;                        ///< A late reply.
  bool replied_in_batch_ = false;         ///< So the master cannot have seen that reply yet.
  bool upset_ = false;                    ///< A fault worked on the last reply, or on one that is still on its way.
  std::optional<LineSettings> new_line_;  ///< To switch to, once the reply is out.
};

}  // namespace metersim
