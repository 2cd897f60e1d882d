#include "sim/session/bus_responder.hpp"

#include "sim/session/bus_session.hpp"

namespace metersim {

std::unique_ptr<Session> BusResponder::open(const Connection& connection, Peer& peer) {
  return std::make_unique<BusSession>(*this, connection, peer);
}

void BusResponder::reboot(const Meter& meter, Instant now, Duration outage) {
  const LineSettings before = meter.line();
  bus_.reboot(meter, now, outage);
  if (meter.line() != before) follow_line(meter.line());
}

void BusResponder::follow_line(const LineSettings& line) const {
  for (Peer* port : serial_ports_) port->follow_line(line);
}

void BusResponder::reset() {
  if (script_) script_->rewind();
  late_reply_ = {};
  bus_.end_waits();
}

}  // namespace metersim
