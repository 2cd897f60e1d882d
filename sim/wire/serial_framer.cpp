#include "sim/wire/serial_framer.hpp"

#include <algorithm>
#include <utility>

#include "sim/wire/crc.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

constexpr std::size_t rtu_overhead = 3;  // The unit id and the CRC.
constexpr std::size_t longest_preamble = 16;
constexpr std::size_t longest_frame = longest_preamble + dlt645::max_frame_size;

std::size_t rtu_size(std::size_t pdu_size) {
  return pdu_size == 0 || pdu_size > max_pdu_size ? 0 : pdu_size + rtu_overhead;
}

}  // namespace

SerialFramer::Probe SerialFramer::probe(std::size_t offset) const {
  const ByteView bytes = buffer_.held().subspan(offset);
  Probe result{.offset = offset, .unfinished = bytes.size() < 2};
  if (result.unfinished) return result;
  const auto consider = [&](std::size_t size, Protocol protocol, bool is_reply) {
    if (size > bytes.size()) {
      result.unfinished = true;
    } else if (size != 0 && (result.size == 0 || size < result.size) && is_sound(protocol, bytes.first(size))) {
      result.size = size;
      result.protocol = protocol;
      result.is_reply = is_reply;
    }
  };
  const UnitId unit{bytes[0]};
  const ByteView pdu = bytes.subspan(1);
  const Operation operation = dialects_.operation(unit, FunctionCode{pdu[0]});
  consider(rtu_size(request_size(pdu, operation)), Protocol::rtu, false);
  // A sound frame followed by 00 is sound too, so a neighbour's short reply must be tried beside the request's length.
  if (unit != UnitId::broadcast && !dialects_.serves(unit) && operation != Operation::unknown) {
    const std::size_t size = rtu_size(reply_size(pdu, operation));
    const bool register_count_is_odd = !holds_bits(table_of(operation)) && size % 2 == 0 && is_read(operation);
    if (!register_count_is_odd) consider(size, Protocol::rtu, true);
  }
  const std::size_t preamble = dlt645::preamble_size(bytes.first(std::min(bytes.size(), longest_preamble)));
  if (const std::size_t size = dlt645::frame_size(bytes.subspan(preamble))) {
    consider(preamble + size, Protocol::dlt645, false);
  }
  return result;
}

SerialFramer::Probe SerialFramer::hunt(std::size_t first_offset, bool at_end_only) const {
  const std::size_t held = buffer_.held().size();
  Probe best;
  std::size_t best_end = held + 1;
  for (std::size_t offset = first_offset; offset < std::min(held, best_end); ++offset) {
    const Probe found = probe(offset);
    const std::size_t end = offset + found.size;
    const bool believable = !at_end_only || end == held || std::ranges::binary_search(pauses_, offset);
    if (found.size != 0 && end < best_end && believable) {
      best = found;
      best_end = end;
    }
  }
  return best;
}

Piece SerialFramer::next(Silence silence) {
  if (found_.size != 0) return take(std::exchange(found_, {}));
  const std::size_t held = buffer_.held().size();
  if (held == 0) return {};
  const Probe head = probe(0);
  if (in_step_ && head.size != 0) return take(head);
  const bool waiting = in_step_ && head.unfinished && silence != Silence::final;
  if (!waiting || silence == Silence::pause || !pauses_.empty()) {
    const Probe found = hunt(0, waiting);
    const bool after_pause = std::ranges::binary_search(pauses_, found.offset);
    if (found.size != 0 && (!waiting || silence == Silence::pause || after_pause)) return take(found);
  }
  if (silence != Silence::none) return after_silence(silence);
  if (held <= 2 * longest_frame) return {};
  in_step_ = false;
  return take_junk(held - longest_frame);
}

/// A frame whose length the function code did not give, or gave wrongly: it runs to the silence and has a right CRC.
SerialFramer::Probe SerialFramer::ended_by_silence(Silence silence) const {
  const ByteView held = buffer_.held();
  for (std::size_t offset = 0; offset < held.size(); ++offset) {
    const ByteView bytes = held.subspan(offset);
    const bool boundary = offset == 0 || std::ranges::binary_search(pauses_, offset);
    if (!(boundary || dialects_.serves(UnitId{bytes[0]})) || !is_sound(Protocol::rtu, bytes)) continue;
    const ByteView pdu = bytes.subspan(1);
    const Operation operation = dialects_.operation(UnitId{bytes[0]}, FunctionCode{pdu[0]});
    const std::size_t expected = rtu_size(request_size(pdu, operation));
    // A frame whose CRC ends in 00 is sound one byte early, and its master may only be slow.
    if (silence == Silence::pause && expected == bytes.size() + 1) continue;
    const bool is_reply = rtu_size(reply_size(pdu, operation)) == bytes.size() && expected != bytes.size();
    return {.offset = offset, .size = bytes.size(), .is_reply = is_reply};
  }
  return {};
}

bool SerialFramer::may_go_on(std::size_t offset) const {
  const ByteView bytes = buffer_.held().subspan(offset);
  if (probe(offset).unfinished) return true;
  if (dlt645::preamble_size(bytes) == bytes.size()) return true;
  const Operation operation = dialects_.operation(UnitId{bytes[0]}, FunctionCode{bytes[1]});
  const bool open_ended = operation == Operation::unknown || operation == Operation::diagnostics;
  return open_ended && dialects_.serves(UnitId{bytes[0]}) && bytes.size() < max_rtu_size;
}

Piece SerialFramer::after_silence(Silence silence) {
  if (const Probe found = ended_by_silence(silence); found.size != 0) return take(found);
  const std::size_t held = buffer_.held().size();
  if (pauses_.empty() || pauses_.back() != held) pauses_.push_back(held);
  std::size_t junk = 0;
  if (silence == Silence::final || !may_go_on(0)) {
    junk = *std::ranges::find_if(pauses_, [&](std::size_t offset) {
      return offset == held || (silence == Silence::pause && may_go_on(offset));
    });
  }
  if (junk == 0) return {};
  in_step_ = true;
  return take_junk(junk);
}

Piece SerialFramer::take(const Probe& found) {
  in_step_ = true;
  if (found.offset != 0) {
    found_ = found;
    found_.offset = 0;
    return take_junk(found.offset);
  }
  Piece piece = take_junk(found.size);
  piece.protocol = found.protocol;
  if (!found.is_reply) piece.kind = Piece::Kind::frame;
  return piece;
}

Piece SerialFramer::take_junk(std::size_t size) {
  std::erase_if(pauses_, [size](std::size_t offset) { return offset <= size; });
  for (std::size_t& offset : pauses_) offset -= size;
  return buffer_.take(Piece::Kind::junk, Protocol::rtu, size);
}

}  // namespace metersim
