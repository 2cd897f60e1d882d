#pragma once

#include "sim/bench/clock.hpp"
#include "sim/session/bus_responder.hpp"

namespace metersim::test {

/// A bus of meters that are made already, with no bench around it. Its clock starts frozen.
struct LoneBus {
  explicit LoneBus(std::vector<Meter> meters, BusOptions options = {})
      : bus("main", std::move(meters), options, clock) {}

  void advance(Duration length) { clock.set(clock.at(Instant{}) + length, Instant{}); }

  Clock clock;
  FaultSet faults;
  Bus bus;
  BusResponder responder{bus, faults};
};

}  // namespace metersim::test
