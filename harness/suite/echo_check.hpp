#pragma once

#include "harness/suite/device.hpp"
#include "sim/session/echo_filter.hpp"

namespace metersim {

/// Keeps a serial adapter's echo from being judged as a target's reply.
class EchoCheck {
 public:
  /// `is_declared`: --local-echo was given.
  explicit EchoCheck(bool is_declared) : is_declared_(is_declared) {}

  /// A read to send first, if the reply to `request` could not yet be told from an echo. Else empty. Whatever comes
  /// for it goes to reply_in() too.
  [[nodiscard]] Bytes test_before(const Framing& framing, ByteView request, const Profile* profile) const;
  /// What follows the echo in `arrived`. Empty while all of that may yet become the echo.
  [[nodiscard]] ByteView after_echo(ByteView request, ByteView arrived, const Dialects& dialects) const;
  /// Learns from all that came for a request, and gives the target's part in it.
  Reply reply_in(ByteView request, ByteView arrived, const Dialects& dialects);
  /// An echo that came after the wait would be taken for the next request's reply.
  [[nodiscard]] Duration least_wait() const { return seen_ == Echo::absent ? Duration::zero() : EchoFilter::patience; }
  /// Whether --local-echo was given for an adapter that has shown no echo.
  [[nodiscard]] bool is_wrongly_declared() const { return is_declared_ && seen_ == Echo::absent; }

 private:
  [[nodiscard]] bool may_be_echoed(ByteView request, const Dialects& dialects) const;
  void learn(ByteView request, ByteView arrived);

  bool is_declared_;
  Echo seen_ = Echo::unknown;
};

}  // namespace metersim
