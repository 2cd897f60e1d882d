#pragma once

#include "sim/session/outbox.hpp"
#include "sim/session/overrun.hpp"
#include "sim/session/real_line.hpp"
#include "sim/session/reply_maker.hpp"
#include "sim/session/request_stream.hpp"

namespace metersim {

/// One master's conversation with a bus: its bytes become requests, and their replies leave at the right times.
class BusSession final : public Session {
 public:
  BusSession(BusResponder& responder, const Connection& connection, Peer& peer);
  BusSession(const BusSession&) = delete;
  BusSession& operator=(const BusSession&) = delete;
  ~BusSession() override;

  void receive(ByteView bytes, Instant now) override;
  void note_echo(ByteView bytes, Instant now) override;
  [[nodiscard]] std::optional<Instant> deadline() const override;
  void wake(Instant now) override;
  void end_of_input(Instant now) override;

 private:
  enum class State : std::uint8_t {
    calm,
    disturbed,   ///< A fault or a trace worked on the last reply, or on one that is still on its way.
    hanging_up,  ///< The connection is to end, so further requests are not heard.
  };

  void drain(Instant now);
  void take_burst(Instant now);
  /// See ReplyMaker::make for `unheard`.
  void handle(const Piece& piece, Cause unheard, Instant now);
  [[nodiscard]] Arrival arrival_of(const Piece& piece, Instant now) const;
  void keep_line_timing(Delivery& delivery, const Exchange& exchange);
  void plan_new_line(const LineSettings& line, const Delivery& delivery, Instant now);
  void keep_device_timing(Delivery& delivery, const Exchange& exchange);
  /// Whether a UART, and not this session, times the bytes on the wire.
  [[nodiscard]] bool is_on_device() const { return connection_.link == LinkKind::serial; }
  [[nodiscard]] LineSettings device_line() const { return peer_.device_line().value_or(responder_.bus().line()); }
  [[nodiscard]] bool is_reply_pending() const { return replied_in_batch_ || !outbox_.empty(); }

  BusResponder& responder_;
  Connection connection_;
  Peer& peer_;
  bool real_line_;
  RequestStream requests_;
  std::optional<Bursts> bursts_;  ///< On a serial line whose timing is imitated.
  ReplyMaker replies_;
  Outbox outbox_{peer_};
  OverrunNotice overrun_{connection_};
  State state_ = State::calm;
  std::optional<LineSettings> master_line_;  ///< As seen when its bytes last came.
  bool replied_in_batch_ = false;            ///< So the master cannot have seen that reply yet.
  std::optional<LineSettings> new_line_;     ///< To switch to, once the reply is out.
  Instant new_line_at_{};
  Instant request_began_{};
};

}  // namespace metersim
