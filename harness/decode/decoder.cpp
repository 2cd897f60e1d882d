#include "harness/decode/decoder.hpp"

#include "harness/decode/explanation.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/bench.hpp"
#include "sim/explain/refusal.hpp"
#include "sim/meter/answer.hpp"

namespace metersim {
namespace {

bool names_a_unit(std::string_view meter) {
  const std::size_t at = meter.rfind('@');
  return at != std::string_view::npos && parse_integer(split(meter.substr(at + 1), '-').front());
}

}  // namespace

Decoded::Decoded(const Recorded& exchange)
    : recorded(&exchange),
      reply(exchange.open_reply()),
      heading(exchange.request.empty() ? reply : exchange.open_request()) {}

std::uint8_t Decoded::function() const {
  if (!heading->is_modbus()) return static_cast<std::uint8_t>(dlt645::Pdu(heading->pdu()).command());
  return byte_of(question() != nullptr ? heading->function() : heading->plain_function());
}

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
  const auto served = bench.first_bus().meters();
  for (const Meter& meter : served) meters_.try_emplace(meter.unit(), meter.shared_profile(), meter.unit(), meter.id());
  dialects_ = MeterDialects(served);
  if (meters.size() == 1 && !names_a_unit(meters.front())) for_any_unit_ = served.front().shared_profile();
}

Meter* Decoder::meter_for(const Message& heading) {
  const auto first_with = [this](const auto& is_wanted) -> Meter* {
    const auto found =
        std::ranges::find_if(meters_, [&](const auto& entry) { return is_wanted(entry.second.profile()); });
    return found == meters_.end() ? nullptr : &found->second;
  };
  // A DL/T 645 address is no unit id, and a profile's own is only a default.
  if (!heading.is_modbus()) return first_with([](const Profile& profile) { return profile.dlt645.has_value(); });
  if (const ProfilePtr& profile = for_any_unit_)
    return &meters_.try_emplace(heading.unit, profile, profile->unit, profile->name).first->second;
  if (heading.is_broadcast()) {
    const auto has_it = [&](const Profile& profile) { return can_be_broadcast(profile.operation(heading.function())); };
    Meter* taker = first_with([&](const Profile& profile) { return has_it(profile) && profile.takes_broadcasts; });
    return taker != nullptr ? taker : first_with(has_it);
  }
  if (const auto found = meters_.find(heading.unit); found != meters_.end()) return &found->second;
  return first_with([&](const Profile& profile) { return profile.has_extra_unit(heading.unit); });
}

Reason Decoder::ask(Meter& meter, const Message& request) {
  // Time lets a lock close again. A meter that must live through every tick could take hours over a long trace.
  const bool jumps_quickly = !meter.values().lives_in_steps();
  if (jumps_quickly && changes_state(request.operation(dialects_))) meter.advance_to(MeterTime(now_));
  scratch_.clear();
  return answer_request(meter, request, scratch_);
}

void Decoder::interpret(Decoded& decoded) {
  const Recorded& exchange = *decoded.recorded;
  now_ = std::max(now_, exchange.time.value_or(now_));
  Meter* meter = decoded.heading ? meter_for(*decoded.heading) : nullptr;
  if (meter != nullptr) decoded.profile = &meter->profile();
  if (exchange.request.empty()) return;
  const Message* question = decoded.question();
  if (question != nullptr && question->is_modbus())
    decoded.request = parse_request(question->pdu(), layout_of(decoded.profile, question->function()));
  if (!exchange.request_is_valid) {
    if (!exchange.is_incomplete) decoded.request_error = explain_broken_request(exchange, decoded.profile);
    return;
  }
  if (decoded.request && !decoded.request->well_formed)
    decoded.request_error = "its length or byte count does not match its function code and quantity";
  if (meter == nullptr) return;
  const bool is_broadcast = question->is_broadcast() && question->framing->is_serial();
  if (is_broadcast && !meter->profile().takes_broadcasts) {
    decoded.refusal = Incident::broadcast_ignored;
    decoded.why = "it ignores broadcasts";
    return;
  }
  const Reason reason = ask(*meter, *question);
  if (reason.cause.gives_no_reading()) {
    decoded.refusal = reason.cause;
    decoded.why = explain_no_reading(reason, meter->profile());
  }
  if (!reason.cause.is_refusal()) return;
  decoded.refusal = reason.cause;
  decoded.why = explain_refusal(reason, meter->profile(), *question);
  if (decoded.request) decoded.shift_that_works = shift_that_works(reason, meter->profile(), *decoded.request);
}

}  // namespace metersim
