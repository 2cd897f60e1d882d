#pragma once

#include "sim/bus/session.hpp"
#include "sim/meter/meter.hpp"
#include "sim/meter/reason.hpp"

namespace metersim {

class Bus;

/// What a master sent and what became of it. It points into buffers that last only while observers are told.
struct Exchange {
  const Bus* bus = nullptr;
  Connection connection;
  Instant at{};
  Protocol protocol = Protocol::rtu;
  bool is_frame = true;  ///< If not, `request` is bytes that made no sound frame.
  ByteView request;
  ByteView reply;  ///< Empty for silence.
  const Meter* meter = nullptr;
  Reason reason;

  [[nodiscard]] const Profile* profile() const { return meter == nullptr ? nullptr : &meter->profile(); }
};

class Observer {
 public:
  virtual ~Observer() = default;
  /// Called before the reply leaves.
  virtual void observe(const Exchange& exchange) = 0;
};

/// The exchange's reason in words, with a hint where a mistake is likely. Empty when it has none.
std::string explain(const Exchange& exchange);

/// "03 read 0x0100+2 -> voltage_a=230 V"
std::string summarise(const Exchange& exchange, std::size_t most_values = SIZE_MAX);

}  // namespace metersim
