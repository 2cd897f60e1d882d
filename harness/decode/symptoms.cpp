#include "harness/decode/symptoms.hpp"

#include "harness/decode/imitation.hpp"
#include "harness/trace/shapes.hpp"

namespace metersim {
namespace {

constexpr std::size_t most_ranges = 2048;

/// A receiver reads a short pulse as a byte of ones after a few zeros, and a long one as a zero.
bool is_glitch(ByteView stray) {
  const auto is_one_pulse = [](std::uint8_t byte) { return (low_byte(~byte) & low_byte(~byte + 1)) == 0; };
  return stray.size() <= 3 && std::ranges::all_of(stray, is_one_pulse);
}

std::optional<std::uint8_t> exception_code(const Decoded& decoded) {
  const bool is_exception = decoded.reply && decoded.reply->is_modbus() && decoded.reply->is_exception();
  return is_exception && decoded.reply->pdu().size() > 1 ? std::optional(decoded.reply->pdu()[1]) : std::nullopt;
}

}  // namespace

void Symptom::add(const Decoded& decoded) {
  last_number = decoded.recorded->number;
  if (++count != 1) return;
  first = {*decoded.recorded, decoded.profile, decoded.refusal, decoded.refusal ? decoded.why : decoded.request_error};
}

void Symptoms::add(const Decoded& decoded) {
  const Recorded& exchange = *decoded.recorded;
  ++exchanges;
  if (!exchange.request.empty()) ++requests;
  if (!exchange.reply.empty()) ++replies;
  if (!exchange.received.chunks.empty() || exchange.is_incomplete) ++received;
  if (exchange.master_gave_up || exchange.received.hangup) ++given_up;
  add_range(decoded);
  if (!decoded.has_problem()) return;

  problems.add(decoded);
  const Anomalies found = exchange.problems();
  for (std::size_t i = 0; i < anomalies.size(); ++i) {
    if (found[i]) anomalies.at(i).add(decoded);
  }
  add_line_symptoms(decoded);
  if (found.has(Anomaly::late)) add_late(exchange);
  if (exchange.received.hangup && exchange.reply.empty()) hangups.add(decoded);
  const bool is_serial_broadcast =
      exchange.request_is_valid && exchange.framing->is_serial_modbus() && decoded.heading->is_broadcast();
  if (is_serial_broadcast && found.has(Anomaly::no_reply)) broadcast_reads.add(decoded);
  const auto code = exception_code(decoded);
  if (code == 0x0A || code == 0x0B) gateway_errors.add(decoded);
  if (decoded.refusal == Incident::wrong_table) in_other_table.add(decoded);
  const bool was_served = decoded.reply && !decoded.reply->is_exception();
  if (was_served) return;
  if (!decoded.request_error.empty()) broken_requests.add(decoded);
  if (decoded.refusal == Rule::read_quantity) over_meters_limit.add(decoded);
  if (decoded.shift_that_works != 0) off_meters_values.add(decoded);
}

void Symptoms::add_line_symptoms(const Decoded& decoded) {
  const Recorded& exchange = *decoded.recorded;
  const Anomalies& found = exchange.anomalies;
  if (!found.has(Anomaly::noise) && !found.has(Anomaly::bad_crc)) return;
  const Bytes bytes = exchange.received.bytes();
  const Shape frame = reply_at(bytes, *exchange.framing);
  if (frame && frame.framing->carrier != exchange.framing->carrier) {
    other_framing.add(decoded);
    return;
  }
  if (!exchange.framing->is_serial() || found.has(Anomaly::other_master)) return;
  StrayBytes stray = stray_bytes_of(exchange);
  if (!exchange.reply.empty()) {
    if (is_glitch(stray.before) && is_glitch(stray.after)) glitches.add(decoded);
    return;
  }
  // A master that reads a fixed length gets the glitch, and then all but the end of the reply.
  const auto begins_reply = [&](std::size_t offset) {
    return bytes.size() >= offset + 2 && !exchange.request.empty() &&
           exchange.framing->begins_reply_to(exchange.request_frame(), ByteView(bytes).subspan(offset));
  };
  for (std::size_t offset = 0; offset < bytes.size(); ++offset) {
    if (!begins_reply(offset)) continue;
    if (offset != 0 && is_glitch(ByteView(bytes).first(offset))) glitches.add(decoded);
    return;
  }
  const bool is_text = std::ranges::all_of(
      bytes, [](std::uint8_t byte) { return (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n'; });
  if (!is_text && stray.before.size() >= 4 && exchange.request_is_valid) garbage.add(decoded);
}

void Symptoms::add_late(const Recorded& exchange) {
  if (!exchange.latency || !exchange.waited) return;
  slowest_late = std::max(*exchange.latency, slowest_late.value_or(*exchange.latency));
  const bool is_cut_short = !exchange.master_gave_up && !exchange.received.chunks.empty();
  const bool shows_the_timeout_better =
      !shortest_wait || std::pair(is_cut_short, *exchange.waited) < std::pair(is_wait_cut_short, *shortest_wait);
  if (!shows_the_timeout_better) return;
  shortest_wait = exchange.waited;
  is_wait_cut_short = is_cut_short;
}

void Symptoms::add_range(const Decoded& decoded) {
  const auto range = decoded.range();
  if (!range || !decoded.recorded->request_is_valid || !is_read(decoded.request->operation)) return;
  const RangeKey key{decoded.heading->unit, decoded.function(), range->start, range->count};
  if (ranges.size() >= most_ranges && !ranges.contains(key)) return;
  RangeOutcome& outcome = ranges[key];
  const auto code = exception_code(decoded);
  if (code == 2 || code == 3) {
    outcome.refused.add(decoded);
  } else if (decoded.reply && !code) {
    ++outcome.served;
  } else if (decoded.recorded->anomalies.has(Anomaly::no_reply)) {
    outcome.unanswered.add(decoded);
  }
}

}  // namespace metersim
