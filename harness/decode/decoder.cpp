#include "harness/decode/decoder.hpp"

#include "harness/decode/explanation.hpp"
#include "sim/base/text.hpp"
#include "sim/bus/bench.hpp"
#include "sim/meter/dlt645.hpp"
#include "sim/meter/modbus.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

bool names_a_unit(std::string_view meter) {
  const std::size_t at = meter.rfind('@');
  return at != std::string_view::npos && parse_integer(split(meter.substr(at + 1), '-').front());
}

}  // namespace

std::string_view Decoded::place_name() const { return recorded->from_capture ? "packet" : "line"; }

std::optional<AddressRange> Decoded::range() const {
  if (!request || !request->well_formed) return std::nullopt;
  if (is_read(request->operation)) return request->read;
  if (is_write(request->operation)) return request->write;
  return std::nullopt;
}

Decoder::Decoder(const std::vector<std::string>& meters) {
  if (meters.empty()) return;
  BenchSpec spec;
  BusSpec& bus = spec.buses.emplace_back();
  for (const std::string& meter : meters) bus.meters.push_back({meter, "--meter"});
  const Bench bench(spec);
  for (const Meter& meter : bench.first_bus().meters()) {
    if (meters_.empty()) common_ = meter.shared_profile();
    if (common_ != meter.shared_profile()) common_ = nullptr;
    meters_.try_emplace(meter.unit(), meter.shared_profile(), meter.unit(), meter.id());
  }
  any_unit_ = meters.size() == 1 && !names_a_unit(meters.front());
}

Meter* Decoder::meter_for(const Decoded& decoded) {
  if (decoded.dlt645) {  // Its address is no unit id, and a profile's own is only a default.
    for (auto& [unit, meter] : meters_) {
      if (meter.profile().dlt645) return &meter;
    }
  }
  if (!decoded.unit) return nullptr;
  if (any_unit_) return &meters_.try_emplace(*decoded.unit, common_, common_->unit, common_->name).first->second;
  const auto found = meters_.find(*decoded.unit);
  return found == meters_.end() ? nullptr : &found->second;
}

void Decoder::ask(Meter& meter, Decoded& decoded) {
  const Recorded& exchange = *decoded.recorded;
  const Profile& profile = meter.profile();
  now_ = std::max(now_, exchange.time.value_or(now_));
  // Time lets a lock close again. A meter that must live through every tick could take hours over a long trace.
  const bool writes = decoded.request && is_write(decoded.request->operation);
  if (writes && profile.timed.empty() && !profile.counters_steer) meter.advance_to(MeterTime(now_));
  scratch_.clear();
  if (decoded.dlt645) {
    const Reason reason = answer_dlt645(meter, *decoded.dlt645, scratch_);
    if (!reason || reason.cause == Cause::wrong_protocol) return;  // Which protocol it is set to is not known.
    decoded.refusal = reason.cause;
    decoded.why = explain_dlt645_refusal(reason, profile);
  } else if (const auto message = unwrap(exchange.protocol, exchange.request)) {
    const Reason reason = answer_modbus(meter, message->pdu, scratch_);
    if (!reason) return;
    decoded.refusal = reason.cause;
    const Operation operation = profile.operation(FunctionCode{message->pdu[0]});
    decoded.why = explain_refusal(reason, profile, parse_request(message->pdu, operation));
  }
}

Decoded Decoder::decode(const Recorded& exchange) {
  const bool asked = !exchange.request.empty();
  Decoded decoded{.recorded = &exchange, .heading = asked ? exchange.request : exchange.reply};
  std::optional<Message> message;
  if (exchange.protocol == Protocol::dlt645) {
    decoded.dlt645 = dlt645::parse(decoded.heading);
    if (decoded.dlt645) decoded.function = static_cast<std::uint8_t>(decoded.dlt645->command());
  } else {
    message = unwrap(exchange.protocol, decoded.heading);
  }
  if (message) {
    decoded.unit = message->unit;
    decoded.function = asked ? message->pdu[0] : low_byte(message->pdu[0] & ~unsigned{exception_flag});
  }
  Meter* meter = meter_for(decoded);
  if (meter != nullptr) decoded.profile = &meter->profile();
  if (!asked) return decoded;
  if (message) decoded.request = parse_request(message->pdu, layout_of(decoded.profile, FunctionCode{message->pdu[0]}));
  if (!exchange.request_is_sound) {
    decoded.request_error = explain_broken_request(exchange, decoded.profile);
    return decoded;
  }
  if (decoded.request && !decoded.request->well_formed) {
    decoded.request_error = "its length or byte count does not suit its function and quantity";
  }
  if (meter != nullptr) ask(*meter, decoded);
  return decoded;
}

}  // namespace metersim
