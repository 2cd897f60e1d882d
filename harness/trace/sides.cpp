#include "harness/trace/sides.hpp"

#include "harness/trace/expected_reply.hpp"

namespace metersim {

Sides::Decision Sides::decide(const Segment& segment, Side marker, ByteView upcoming) {
  Decision decision;
  if (!segment.frame) {
    decision = of_damage(segment, marker);
  } else if (segment.frame.can_be_request && segment.frame.can_be_reply) {
    decision = of_two_way_frame(segment, marker, upcoming);
  } else if (segment.frame.can_be_request) {
    decision.side = of_request(segment, marker);
  }
  remember(segment, marker, decision.side);
  return decision;
}

bool Sides::needs_what_follows(ByteView bytes, Side marker) const {
  if (asker_ || marker != Side::far) return false;
  const FrameSpan frame = sole_frame(bytes, *framing_, dialects_);
  return frame.can_be_request && frame.can_be_reply;
}

void Sides::cut() {
  sent_ = received_ = {};
  unfinished_.clear();
  if (is_answered_) asker_.reset();
}

/// A request is the master's, unless the master itself received it: then it is an echo, or another master's.
Side Sides::of_request(const Segment& segment, Side marker) const {
  if (!asker_ || marker == Side::unmarked || marker == *asker_) return Side::master;
  const bool is_echo = !is_answered_ && same_bytes(segment.bytes, request_);
  if (is_echo) return Side::device;
  const bool is_masters_own_log = *asker_ == Side::near && !sent_.replies;
  const bool is_on_its_line = segment.frame.shape.framing->carrier == request_framing().carrier;
  return is_masters_own_log && is_on_its_line ? Side::device : Side::master;
}

/// Nothing where the marker has stood on both requests and replies, or nothing is known of it yet.
std::optional<Side> Sides::by_marker(Side marker) const {
  if (marker == Side::unmarked) return std::nullopt;
  const MarkerUse& use = marker == Side::near ? sent_ : received_;
  if (use.requests && use.replies) return std::nullopt;
  if (use.replies) return Side::device;
  const bool is_opposite_to_asker = asker_ && (marker == Side::far ? *asker_ != Side::far : *asker_ == Side::far);
  if (is_opposite_to_asker && !use.requests) return Side::device;
  if (marker == Side::near) return Side::master;
  // A slave receives only requests, and a listener receives both. Only a slave sends.
  return sent_.replies ? std::optional(Side::master) : std::nullopt;
}

/// A write by 05 or 06, or a function of unknown layout.
Sides::Decision Sides::of_two_way_frame(const Segment& segment, Side marker, ByteView upcoming) const {
  if (const auto side = by_marker(marker)) return {*side};
  const Framing& framing = *segment.frame.shape.framing;
  if (needs_what_follows(segment.bytes, marker)) {
    const bool is_answered = !upcoming.empty() && framing.begins_reply_to(segment.bytes, upcoming);
    return is_answered ? Decision{Side::master} : Decision{Side::device, "a request for this function looks the same"};
  }
  if (!awaits_reply()) return {Side::master};
  const auto request = framing.open(request_);
  if (request && disagreements(*request, *framing.open(segment.bytes), dialects_).any()) return {Side::master};
  return {Side::device, same_bytes(segment.bytes, request_) ? "it may also be the request again" : ""};
}

Sides::Resemblance Sides::resemblance(ByteView bytes) const {
  constexpr std::size_t most_shared_with_a_reply = 3;
  const Framing& framing = guess_framing(bytes, *framing_);
  Resemblance looks{.has_request_size = has_size_of(Direction::request, bytes, framing, dialects_)};
  // The first eight bytes of a long reply have a request's size, but rarely a possible quantity.
  looks.is_sensible_request = looks.has_request_size && is_sensible_request(*framing.open(bytes), dialects_);
  const std::size_t request_size = framing.implied_size(bytes, Direction::request, dialects_);
  looks.missing_from_request = request_size - std::min(request_size, bytes.size());

  const std::size_t head = request_framing().offset_of(bytes, 0) - 1;
  const bool repeats_request = common_prefix(bytes, request_) > head + most_shared_with_a_reply;
  if (looks.is_sensible_request || repeats_request) return looks;
  looks.has_reply_size = has_size_of(Direction::reply, bytes, framing, dialects_);
  const bool may_start_reply = awaits_reply() && unfinished_.empty() && bytes.size() >= 2;
  looks.begins_awaited_reply = may_start_reply && request_framing().begins_reply_to(request_, bytes);
  return looks;
}

Sides::Decision Sides::of_damage(const Segment& segment, Side marker) const {
  if (segment.leads_reply) return {Side::device};
  const Resemblance looks = resemblance(segment.bytes);
  const auto marked = by_marker(marker);
  if (!marked) return of_unmarked_damage(segment, marker, looks);
  if (*marked == Side::device || !unfinished_.empty()) return {*marked};

  // Words such as "the slave sends" mark both sides alike, so a reply's form overrides the marker.
  if (looks.begins_awaited_reply) {
    const bool is_reply =
        looks.has_reply_size || has_expected_head(request_, segment.bytes, request_framing(), dialects_);
    return {is_reply ? Side::device : Side::master};
  }
  const bool may_begin_a_long_write = looks.missing_from_request > framing_->trailer_size;
  const bool is_reply = looks.has_reply_size && !received_.replies && !may_begin_a_long_write;
  return {is_reply ? Side::device : Side::master};
}

Sides::Decision Sides::of_unmarked_damage(const Segment& segment, Side marker, const Resemblance& looks) const {
  if (looks.is_sensible_request && !segment.touches_frame) return {Side::master};
  if (looks.has_reply_size || looks.begins_awaited_reply) return {Side::device};
  if (!unfinished_.empty()) return {last_side_};
  const bool shows_only_replies = marker == Side::far && !asker_ && !looks.has_request_size;
  if (segment.touches_frame || shows_only_replies) return {Side::device};
  const bool lacks_only_its_end =
      looks.missing_from_request != 0 && looks.missing_from_request <= framing_->trailer_size;
  const bool is_request = !awaits_reply() && lacks_only_its_end && segment.bytes.size() > 3;
  return {is_request ? Side::master : Side::device, "it is not a valid frame, and no marker shows its direction"};
}

void Sides::remember(const Segment& segment, Side marker, Side side) {
  const FrameSpan& frame = segment.frame;
  if (frame) framing_ = frame.shape.framing;
  if (frame || side != last_side_) unfinished_.clear();
  last_side_ = side;
  append(unfinished_, segment.bytes);
  if (side == Side::master) {
    if (!segment.touches_frame) request_ = unfinished_;
    asker_ = marker;
    is_answered_ = false;
  } else if (!frame || frame.can_be_reply) {
    is_answered_ = !segment.touches_frame || is_answered_;
  }
  if (frame || segment.touches_frame || !is_unfinished(unfinished_, *framing_, dialects_)) unfinished_.clear();

  const bool shows_its_side = frame && frame.can_be_request != frame.can_be_reply;
  if (!shows_its_side || marker == Side::unmarked) return;
  MarkerUse& use = marker == Side::near ? sent_ : received_;
  use.requests = use.requests || side == Side::master;
  use.replies = use.replies || frame.can_be_reply;
}

}  // namespace metersim
