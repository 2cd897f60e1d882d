#include "sim/bus/bus.hpp"

#include "sim/bus/bus_session.hpp"
#include "sim/meter/modbus.hpp"

namespace metersim {

Bus::Bus(std::string name, std::vector<Meter> meters, BusOptions options)
    : name_(std::move(name)), meters_(std::move(meters)), options_(options) {
  for (Meter& meter : meters_) by_unit_.at(byte_of(meter.unit())) = &meter;
}

std::unique_ptr<Session> Bus::open(const Connection& connection, Peer& peer) {
  return std::make_unique<BusSession>(*this, connection, peer);
}

Operation Bus::operation(UnitId unit, FunctionCode code) const {
  if (const Meter* meter = by_unit_.at(byte_of(unit))) return meter->profile().layout(code);
  if (unit == UnitId::broadcast) {
    for (const Meter& meter : meters_) {
      if (meter.profile().operation(code) != Operation::unknown) return meter.profile().operation(code);
    }
  }
  return standard_operation(code);
}

void Bus::broadcast(Exchange& exchange, const Message& message) {
  const FunctionCode code{message.pdu[0]};
  const auto only_writes = [](Operation operation) { return is_write(operation) && !is_read(operation); };
  if (!only_writes(operation(UnitId::broadcast, code))) {  // SL 2.1
    exchange.reason.cause = Cause::broadcast_read;
    return;
  }
  for (Meter& meter : meters_) {
    if (!only_writes(meter.profile().layout(code))) continue;
    const Reason refusal = answer_modbus(meter, message.pdu, pdu_);
    pdu_.clear();
    // One meter that takes it makes it a success; otherwise the first refusal says what is wrong.
    if (!exchange.reason || (!refusal && exchange.reason.cause != Cause::broadcast)) {
      exchange.reason = refusal ? refusal : Reason{.cause = Cause::broadcast};
      exchange.meter = &meter;
    }
  }
}

void Bus::answer(Exchange& exchange) {
  pdu_.clear();
  reply_.clear();
  const auto message = unwrap(exchange.protocol, exchange.request);
  if (!message) {
    exchange.reason.cause = Cause::wrong_protocol;
    return;
  }
  const bool gateway = exchange.protocol == Protocol::tcp;
  Meter* meter = by_unit_.at(byte_of(message->unit));
  const bool direct = message->unit == UnitId::broadcast || message->unit == UnitId{0xFF};  // TCP 4.4.1.2
  if (gateway && direct && meters_.size() == 1) meter = meters_.data();
  if (meter != nullptr) {
    exchange.meter = meter;
    exchange.reason = answer_modbus(*meter, message->pdu, pdu_);
  } else if (message->unit == UnitId::broadcast) {
    broadcast(exchange, *message);
  } else {
    exchange.reason.cause = Cause::absent_unit;
    if (gateway && !options_.silent_gateway) {
      append_exception(pdu_, FunctionCode{message->pdu[0]}, ExceptionCode::gateway_no_response);
    }
  }
  if (!pdu_.empty()) append_frame(reply_, exchange.protocol, {message->unit, pdu_, message->transaction});
  exchange.reply = reply_;
}

void Bus::publish(const Exchange& exchange) const {
  for (Observer* observer : observers_) observer->observe(exchange);
}

}  // namespace metersim
