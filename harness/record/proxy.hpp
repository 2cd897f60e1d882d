#pragma once

#include "harness/record/upstream.hpp"
#include "harness/trace/event.hpp"

namespace metersim {

/// Passes bytes between masters and a target, and tells what each master sent and got before passing it on.
class Proxy final : public Responder {
 public:
  using Witness = std::function<void(const TraceEvent& event)>;

  /// With `follows_line`, a serial target takes on the settings of a master on a pty.
  Proxy(Loop& loop, TargetSpec target, const Framing& serial_framing, bool follows_line, Witness witness,
        Report report);

  /// Opens a serial target ahead of the first request. Throws a DeviceRefused.
  void prepare();
  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override;

 private:
  class Master;

  Loop& loop_;
  TargetSpec target_;
  const Framing& serial_framing_;
  bool follows_line_;
  Witness witness_;
  Report report_;
  std::shared_ptr<Upstream> shared_;  ///< A serial target's one connection.
  std::uint64_t streams_ = 0;
  bool doubted_parity_ = false;
};

}  // namespace metersim
