#pragma once

#include "sim/bus/exchange.hpp"

namespace metersim {

/// Answers on a bus ahead of its meters, as a trace being played does. Logs, faults and verdicts then work as for
/// meters.
class Script {
 public:
  virtual ~Script() = default;

  [[nodiscard]] virtual bool serves(UnitId unit) const = 0;
  /// What to send for these bytes, which need not be a sound frame. Nothing leaves them to the meters.
  /// It may set `exchange.reply` and `exchange.remark`, to views that last until its next call.
  virtual std::optional<Delivery> play(Exchange& exchange) = 0;
  /// Back to its start.
  virtual void rewind() = 0;
};

}  // namespace metersim
