#pragma once

#include <variant>

#include "sim/session/session.hpp"
#include "sim/wire/mbap_framer.hpp"
#include "sim/wire/serial_framer.hpp"

namespace metersim {

/// The framer that suits a link, and the timing of its silences. After feed(), and at deadline(), call next() until it
/// gives nothing.
class RequestStream {
 public:
  /// Far above 3.5 characters at common rates, since USB adapters and schedulers make gaps of their own.
  static constexpr Duration pause = std::chrono::milliseconds(20);
  /// How long the start of a frame waits for its rest.
  static constexpr Duration patience = std::chrono::seconds(1);
  /// The same for Modbus TCP, whose stream loses nothing.
  static constexpr Duration tcp_patience = std::chrono::seconds(5);

  RequestStream(LinkKind link, const Dialects& dialects);

  /// For a link whose own gaps may be longer than `pause`.
  void set_pause(Duration length) { pause_ = std::min(length, patience); }
  void feed(ByteView bytes, Instant now);
  /// Tells it the time, when deadline() has come.
  void wait_until(Instant now);
  /// Nothing more will come for what is held.
  void end() { silence_ = Silence::final; }
  Piece next();
  [[nodiscard]] std::optional<Instant> deadline() const;

 private:
  [[nodiscard]] Duration limit() const { return std::holds_alternative<MbapFramer>(framer_) ? tcp_patience : patience; }

  std::variant<MbapFramer, SerialFramer> framer_;
  bool has_datagrams_;
  Duration pause_ = pause;
  Instant last_input_{};
  Silence silence_ = Silence::none;
};

}  // namespace metersim
