#include "sim/bus/bus.hpp"

#include <algorithm>
#include <utility>

#include "sim/bus/bus_session.hpp"
#include "sim/meter/dlt645.hpp"
#include "sim/meter/modbus.hpp"

namespace metersim {
namespace {

bool only_writes(Operation operation) { return is_write(operation) && !is_read(operation); }

/// Two senders on one pair of wires: a 0 from either wins, and their bits are not quite in step.
void collide(Bytes& line, ByteView other, Protocol protocol) {
  line.resize(std::max(line.size(), other.size()), 0xFF);
  for (std::size_t i = 0; i < other.size(); ++i) line[i] &= low_byte(other[i] << 1 | 1);
  if (is_sound(protocol, line)) line.back() ^= 1;
}

}  // namespace

Bus::Bus(std::string name, std::vector<Meter> meters, BusOptions options, const Clock& clock)
    : name_(std::move(name)), meters_(std::move(meters)), options_(options), clock_(clock) {
  reindex();
}

void Bus::reindex() {
  for (auto& meters : by_unit_) meters.clear();
  for (Meter& meter : meters_) {
    if (meter.port().modbus && meter.unit() != UnitId::broadcast) by_unit_.at(byte_of(meter.unit())).push_back(&meter);
  }
}

std::unique_ptr<Session> Bus::open(const Connection& connection, Peer& peer) {
  return std::make_unique<BusSession>(*this, connection, peer);
}

Operation Bus::operation(UnitId unit, FunctionCode code) const {
  if (const auto& meters = by_unit_.at(byte_of(unit)); !meters.empty()) return meters.front()->profile().layout(code);
  if (unit == UnitId::broadcast) {
    for (const Meter& meter : meters_) {
      if (meter.profile().operation(code) != Operation::unknown) return meter.profile().operation(code);
    }
  }
  return standard_operation(code);
}

bool Bus::is_broadcast(Protocol protocol, ByteView frame) const {
  if (protocol == Protocol::dlt645) return dlt645::is_broadcast(dlt645::parse(frame).value_or(dlt645::Frame{}).address);
  return frame[pdu_offset(protocol) - 1] == 0 && !(protocol == Protocol::tcp && meters_.size() == 1);
}

std::span<Meter* const> Bus::addressees(Protocol protocol, ByteView frame) {
  addressees_.clear();
  if (protocol == Protocol::dlt645) {
    const auto parsed = dlt645::parse(frame);
    for (Meter& meter : meters_) {
      const auto& own = meter.port().dlt645;
      if (!parsed || parsed->is_reply() || !own) continue;
      if (dlt645::is_broadcast(parsed->address) || dlt645::reaches(parsed->address, *own))
        addressees_.push_back(&meter);
    }
    return addressees_;
  }
  const std::uint8_t unit = frame[pdu_offset(protocol) - 1];
  const bool direct = protocol == Protocol::tcp && meters_.size() == 1 && unit == 0xFF;  // TCP 4.4.1.2
  if (unit != 0 && !direct) return by_unit_.at(unit);
  for (Meter& meter : meters_) {
    if (meter.port().modbus) addressees_.push_back(&meter);
  }
  return addressees_;
}

std::optional<Reason> Bus::ask(Meter& meter, Exchange& exchange, Bytes& reply) {
  exchange.line = meter.line();
  if (exchange.master_line && !meter.understands(exchange.protocol, *exchange.master_line)) {
    exchange.misread_by = &meter;
    exchange.wanted_line = meter.line();
    if (options_.real_line) return std::nullopt;
  }
  meter.advance_to(clock_.at(exchange.at));
  const Port before = meter.port();
  Reason reason;
  if (const auto message = unwrap(exchange.protocol, exchange.request)) {
    pdu_.clear();
    reason = answer_modbus(meter, message->pdu, pdu_);
    if (!pdu_.empty()) append_frame(reply, exchange.protocol, {message->unit, pdu_, message->transaction});
  } else if (const auto frame = dlt645::parse(exchange.request)) {
    reason = answer_dlt645(meter, *frame, reply);
  }
  if (!reason) served_by_.push_back(&meter);
  if (meter.port() == before) return reason;
  ports_changed_ = true;
  if (meter.line() != before.line) exchange.new_line = meter.line();
  return reason;
}

void Bus::broadcast(Exchange& exchange, std::span<Meter* const> meters) {
  const auto message = unwrap(exchange.protocol, exchange.request);
  if (message && !only_writes(operation(UnitId::broadcast, FunctionCode{message->pdu[0]}))) {  // SL 2.1
    exchange.reason.cause = Cause::broadcast_read;
    return;
  }
  for (Meter* meter : meters) {
    if (message && !only_writes(meter->profile().layout(FunctionCode{message->pdu[0]}))) continue;
    const auto refusal = ask(*meter, exchange, reply_);
    reply_.clear();
    // One meter that takes it makes it a success; otherwise the first refusal says what is wrong.
    if (refusal && (!exchange.reason || (!*refusal && exchange.reason.cause != Cause::broadcast))) {
      exchange.reason = *refusal ? *refusal : Reason{.cause = Cause::broadcast};
      exchange.meter = meter;
    }
  }
  if (!exchange.reason)
    exchange.reason.cause = exchange.misread_by == nullptr ? Cause::broadcast : Cause::line_mismatch;
}

void Bus::reply_with(const Exchange& exchange, ExceptionCode code) {
  reply_.clear();
  const auto message = unwrap(exchange.protocol, exchange.request);
  const bool from_gateway = code == ExceptionCode::gateway_no_response;
  if (!message || (from_gateway && (exchange.protocol != Protocol::tcp || options_.silent_gateway))) return;
  pdu_.clear();
  append_exception(pdu_, FunctionCode{message->pdu[0]}, code);
  append_frame(reply_, exchange.protocol, {message->unit, pdu_, message->transaction});
}

void Bus::refuse_unheard(Exchange& exchange) {
  exchange.reason.cause = Cause::absent_unit;
  const auto message = unwrap(exchange.protocol, exchange.request);
  if (exchange.misread_by != nullptr) {
    exchange.reason.cause = Cause::line_mismatch;
    exchange.meter = exchange.misread_by;
  } else if (message) {
    const auto deaf = std::ranges::find(meters_, message->unit, &Meter::unit);
    if (deaf != meters_.end()) exchange.reason.cause = Cause::wrong_protocol;
    if (deaf != meters_.end()) exchange.meter = &*deaf;
  } else if (dlt645::parse(exchange.request).value_or(dlt645::Frame{}).is_reply()) {
    exchange.reason.cause = Cause::other_device;
  } else if (std::ranges::none_of(meters_, [](const Meter& meter) { return meter.port().dlt645.has_value(); })) {
    exchange.reason.cause = Cause::wrong_protocol;
  }
  reply_with(exchange, ExceptionCode::gateway_no_response);
}

void Bus::carry_out(Exchange& exchange) {
  const auto meters = addressees(exchange.protocol, exchange.request);
  if (is_broadcast(exchange.protocol, exchange.request)) {
    broadcast(exchange, meters);
    return;
  }
  for (Meter* meter : meters) {
    Bytes other;
    const bool is_first = reply_.empty();
    const auto reason = ask(*meter, exchange, is_first ? reply_ : other);
    if (reason && is_first) {
      exchange.meter = meter;
      exchange.reason = *reason;
    } else if (!other.empty()) {
      collide(reply_, other, exchange.protocol);
      exchange.reason = {.cause = Cause::collision};
      exchange.rival = meter;
    }
  }
  if (exchange.meter == nullptr) refuse_unheard(exchange);
  if (exchange.rival != nullptr && exchange.protocol == Protocol::tcp)
    reply_with(exchange, ExceptionCode::gateway_no_response);
}

std::vector<Fault*> Bus::faults_due(const Exchange& exchange) {
  if (faults_ == nullptr || faults_->empty()) return {};
  return due_faults(*faults_, exchange, addressees(exchange.protocol, exchange.request));
}

bool Bus::withhold(Exchange& exchange) {
  const auto meters = addressees(exchange.protocol, exchange.request);
  if (meters.empty() || is_broadcast(exchange.protocol, exchange.request)) return false;
  exchange.meter = meters.front();
  exchange.line = exchange.meter->line();
  exchange.reason.cause = Cause::injected;
  return true;
}

void Bus::answer(Exchange& exchange) {
  served_by_.clear();
  reply_.clear();
  std::vector<std::pair<Meter*, Meter>> before;
  if (keeper_ != nullptr) {
    for (Meter* meter : addressees(exchange.protocol, exchange.request)) before.emplace_back(meter, *meter);
  }
  carry_out(exchange);
  const auto written = [](const auto& entry) { return entry.first->writes() != entry.second.writes(); };
  if (std::ranges::any_of(before, written) && !keeper_->keep()) {
    for (auto& [meter, old] : before) *meter = std::move(old);
    exchange.reason = {.cause = Cause::not_saved};
    exchange.new_line.reset();
    served_by_.clear();
    if (!reply_.empty()) reply_with(exchange, ExceptionCode::device_failure);
  }
  if (std::exchange(ports_changed_, false)) {
    reindex();
    const auto& sharing = by_unit_.at(exchange.meter == nullptr ? 0 : byte_of(exchange.meter->unit()));
    if (sharing.size() > 1) exchange.rival = sharing[sharing[0] == exchange.meter ? 1 : 0];
  }
  exchange.reply = reply_;
  exchange.served_by = served_by_;
}

void Bus::publish(const Exchange& exchange) const {
  for (Observer* observer : observers_) observer->observe(exchange);
}

}  // namespace metersim
