#include "harness/trace/orienter.hpp"

#include <utility>

#include "sim/base/format.hpp"

namespace metersim {

void Orienter::Gateway::observe(const Framing& framing, Side marker, Side side) {
  const bool is_first_request = side == Side::master && !std::exchange(has_seen_request_, true);
  if (is_first_request && marker == Side::far) first_asked_on_ = framing.carrier;
  const bool is_on_other_carrier = first_asked_on_ && framing.carrier != *first_asked_on_;
  if (is_on_other_carrier && side == Side::master && marker == Side::near) passes_requests_on_ = true;
  far_side_ = passes_requests_on_ && is_on_other_carrier ? framing.name : "";
}

void Orienter::add(const TraceEvent& event) {
  if (event.side == Side::master || event.side == Side::device) {
    flush();
    next_.add(event);
    return;
  }
  const auto stream = stream_named(event.stream);
  Stream& state = stream->second;
  const bool was_waiting = std::exchange(state.awaits_next_event, false);
  if (was_waiting || event.bytes.empty() || event.side != state.marker) drain(stream, true, event.bytes);
  if (event.bytes.empty()) {
    pass_on_note(stream, event);
    return;
  }
  state.marker = event.side;
  state.cutter.add(event.bytes, {.time = event.time, .place = event.place, .time_is_coarse = event.time_is_coarse});
  // One stream must not wait for more bytes while another goes on, or the exchanges would lose their order.
  const bool can_wait = streams_.size() == 1;
  state.awaits_next_event = can_wait && state.sides.needs_what_follows(event.bytes, event.side);
  if (!state.awaits_next_event) drain(stream, !can_wait);
}

void Orienter::finish() {
  for (auto stream = streams_.begin(); stream != streams_.end(); ++stream) drain(stream, true);
  next_.finish();
}

Orienter::Streams::iterator Orienter::stream_named(std::string_view name) {
  constexpr std::size_t most_streams = 4096;
  if (const auto known = streams_.find(name); known != streams_.end()) return known;
  if (!streams_.empty()) drain(streams_.begin(), true);
  if (streams_.size() == most_streams) streams_.erase(streams_.begin());
  return streams_.emplace(name, Stream(dialects_)).first;
}

std::string Orienter::full_name(Streams::iterator stream) {
  const std::string_view far_side = stream->second.gateway.far_side();
  const bool needs_space = !stream->first.empty() && !far_side.empty();
  return stream->first + (needs_space ? " " : "") + std::string(far_side);
}

void Orienter::pass_on_note(Streams::iterator stream, TraceEvent note) {
  Sides& sides = stream->second.sides;
  const std::string name = full_name(stream);
  note.stream = name;
  note.side = note.side != Side::unmarked && sides.is_masters(note.side) ? Side::master : Side::device;
  next_.add(note);
  if (note.note == LogNote::cut) sides.cut();
}

void Orienter::drain(Streams::iterator stream, bool is_final, ByteView upcoming) {
  FrameCutter& cutter = stream->second.cutter;
  while (const auto segment = cutter.next(is_final)) pass_on(stream, *segment, upcoming);
  // Bytes that the cutter holds back may yet turn out to be stray bytes of the same read.
  if (cutter.is_empty()) flush();
}

void Orienter::pass_on(Streams::iterator stream, const Segment& segment, ByteView upcoming) {
  Stream& state = stream->second;
  const auto [side, doubt] = state.sides.decide(segment, state.marker, upcoming);
  const std::uint64_t place = segment.parts.front().arrived.place;
  if (!doubt.empty()) {
    const std::string_view what = side == Side::master ? "request" : "reply";
    reading_.doubt(place, fmt::format("taken for a {}, which is a guess: {}", what, doubt), Reading::Kind::direction);
  }
  if (segment.frame) state.gateway.observe(*segment.frame.shape.framing, state.marker, side);
  if (side == Side::master && segment.frame) {  // A whole request goes on in one piece, however it was logged.
    Arrived arrived = segment.parts.back().arrived;
    arrived.place = place;
    send({side, copy_of(segment.bytes), arrived, full_name(stream), true});
    return;
  }
  for (const Segment::Part& part : segment.parts) send({side, copy_of(part.bytes), part.arrived, full_name(stream)});
}

void Orienter::send(Outgoing next) {
  // A damaged request may share its line with a valid one.
  const auto is_request = [](const Outgoing& part) {
    return part.has_request || (part.side == Side::master && has_size_of(Direction::request, part.bytes));
  };
  const bool is_same_read = next.arrived.number == outgoing_.arrived.number && next.stream == outgoing_.stream;
  const bool belongs = is_same_read && next.side == outgoing_.side && !(is_request(outgoing_) && is_request(next));
  if (outgoing_.bytes.empty() || !belongs) {
    flush();
    outgoing_ = std::move(next);
    return;
  }
  append(outgoing_.bytes, next.bytes);
  outgoing_.has_request = outgoing_.has_request || next.has_request;
}

void Orienter::flush() {
  if (outgoing_.bytes.empty()) return;
  const Outgoing event = std::exchange(outgoing_, {});
  next_.add({.side = event.side,
             .bytes = event.bytes,
             .time = event.arrived.time,
             .stream = event.stream,
             .place = event.arrived.place,
             .time_is_coarse = event.arrived.time_is_coarse,
             .is_from_log = true,
             .is_one_request = event.has_request});
}

}  // namespace metersim
