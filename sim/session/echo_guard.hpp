#pragma once

#include <functional>

#include "sim/session/session.hpp"
#include "sim/wire/operation.hpp"

namespace metersim {

/// Stands between a serial device and a responder, whose sessions then do not hear the adapter's echo of what they
/// send. It says when the adapter is not as the user declared.
class EchoGuard final : public Responder {
 public:
  struct Setup {
    Direction incoming = Direction::request;  ///< Requests come to a slave, and replies to a master.
    bool is_declared = false;                 ///< --local-echo was given.
    std::function<Instant()> now;             ///< A proxy's session also sends when it was not called.
    std::function<void(std::string_view text)> remark;
  };

  /// `guarded` must outlive it, and it must outlive its sessions.
  EchoGuard(Responder& guarded, Setup setup) : guarded_(guarded), setup_(std::move(setup)) {}

  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override;

 private:
  class Guard;

  Responder& guarded_;
  Setup setup_;
};

/// What to tell a user whose --local-echo has proved wrong.
inline constexpr std::string_view missing_echo_remark =
    "--local-echo is given, but what was sent did not come back; if the adapter does not echo, leave the flag out";

}  // namespace metersim
