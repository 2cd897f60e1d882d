#include "harness/trace/capture/flow.hpp"

#include <algorithm>
#include <utility>

#include "harness/trace/capture/capture.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::capture {
namespace {

constexpr std::uint16_t modbus_port = 502;
constexpr std::size_t most_held_weight = 8192;
/// More than any frame.
constexpr std::size_t most_joined = 300;

}  // namespace

bool Flow::is_superseded_by(const Packet& packet) const {
  if (packet.kind != Packet::Kind::tcp || packet.reset) return false;
  const End from = sender_of(packet);
  if (!packet.syn) return !packet.payload.empty() && streams_[from].is_alien(packet.sequence);
  const bool answers_its_syn = !syns_[from] && syns_[1 - from];
  return is_closing_ || (syns_[from] != packet.sequence && !answers_its_syn);
}

void Flow::add(const Packet& packet, Stamp stamp) {
  const End from = sender_of(packet);
  last_ = stamp;
  is_udp_ = packet.kind == Packet::Kind::udp;
  is_closing_ = is_closing_ || packet.fin || packet.reset;
  if (packet.syn) syns_[from] = packet.sequence;
  if (is_other_) {
    if (const auto content = recognise(packet.payload)) open(*content->framing, master_by(from, content->sender));
  }
  if (!is_other_ && is_udp_) take(from, {.stamp = stamp, .bytes = packet.payload, .snapped = packet.snapped});
  if (!is_other_ && !is_udp_) add_segment(from, packet);
  ++(channel_ ? outlet_->reading.used : uncounted_);
}

void Flow::add_segment(End from, const Packet& packet) {
  if (packet.reset) {
    flush();
    if (!channel_) return;
    channel_->hang_up(side_of(from), Hangup::reset, last_);
    channel_->end(last_);
    return;
  }
  if (packet.acknowledged) {
    streams_[1 - from].acknowledge(*packet.acknowledged);
    drain(1 - from, false);
  }
  if (channel_ && streams_[from].predates(packet))
    channel_->doubt(last_, "skipped bytes that belong before the start of the capture");
  if (const auto stretch = streams_[from].add(packet, last_)) take(from, *stretch);
  drain(from, false);
}

void Flow::drain(End from, bool give_up) {
  if (streams_[from].weight() == 0) return;
  while (const auto stretch = streams_[from].next(give_up)) take(from, *stretch);
}

void Flow::take(End from, const Stretch& stretch) {
  if (channel_) {
    channel_->add(side_of(from), stretch);
  } else if (!is_other_) {
    hold(from, stretch);
  }
}

std::optional<Flow::End> Flow::end_at_modbus_port() const {
  if (ends_[1].port == modbus_port) return 1;
  return ends_[0].port == modbus_port ? std::optional<End>(0) : std::nullopt;
}

/// The frames come first, as a meter's gateway may be the one that connects.
Flow::End Flow::master_by(End from, Side sender) const {
  if (sender != Side::unmarked) return sender == Side::master ? from : 1 - from;
  if (const auto device = end_at_modbus_port(); device && ends_[0].port != ends_[1].port) return 1 - *device;
  if (syns_[0] || syns_[1] || is_udp_ || ends_[0].port == ends_[1].port) return from;
  return ends_[0].port > ends_[1].port ? 0 : 1;
}

void Flow::hold(End from, const Stretch& stretch) {
  held_.push_back({from, stretch, copy_of(stretch.bytes)});
  held_weight_ += sizeof(Held) + stretch.bytes.size();
  Bytes joined;  // A frame may have begun in any earlier segment.
  for (auto held = held_.rbegin(); held != held_.rend() && joined.size() < most_joined; ++held) {
    if (held->from != from) {
      if (!is_vendor_exchange(held->bytes, joined)) continue;
      open(framings::rtu, held->from);
      return;
    }
    joined.insert(joined.begin(), held->bytes.begin(), held->bytes.end());
    if (const auto content = recognise(joined)) {
      const End master = master_by(from, content->sender);
      if (master == from) {  // Pairing learns the protocol from the first request, so that goes on in one piece.
        std::for_each(held_.rbegin(), held + 1, [&](Held& each) {
          if (each.from == from) each.bytes.clear();
        });
        held_.back().bytes = std::move(joined);
      }
      open(*content->framing, master);
      return;
    }
  }
  if (held_weight_ > most_held_weight) settle();
}

void Flow::open(const Framing& framing, End master) {
  const bool mid_stream = !is_udp_ && (is_other_ || !(syns_[0] || syns_[1]));
  if (std::exchange(is_other_, false)) streams_ = {};
  master_ = master;
  const std::string name = to_text(ends_[master]) + " > " + to_text(ends_[1 - master]);
  channel_ = std::make_unique<Channel>(*outlet_, name, framing, mid_stream);
  outlet_->reading.used += std::exchange(uncounted_, 0);
  held_weight_ = 0;
  for (Held& held : std::exchange(held_, {})) {
    held.stretch.bytes = held.bytes;
    channel_->add(side_of(held.from), held.stretch);
  }
}

/// No valid frame has come. At the Modbus port a broken request will do, and anything less is worth a word.
void Flow::settle() {
  const auto first = std::ranges::find_if(held_, [](const Held& held) { return held.bytes.size() > 1; });
  const auto snapped = std::ranges::find_if(held_, [](const Held& held) { return held.stretch.snapped != 0; });
  if (const auto device = end_at_modbus_port(); device && (first != held_.end() || snapped != held_.end())) {
    if (const Framing* framing = first == held_.end() ? nullptr : resembles_request(first->bytes)) {
      open(*framing, 1 - *device);
      return;
    }
    outlet_->reading.doubt(std::min(first, snapped)->stretch.stamp.number,
                           fmt::format("no frame found between {} and {}{}", to_text(ends_[0]), to_text(ends_[1]),
                                       snapped == held_.end() ? "" : "; the snap length cut its packets short"));
  }
  is_other_ = true;
  held_ = std::vector<Held>();
  held_weight_ = 0;
}

void Flow::flush() {
  for (const End from : {master_, 1 - master_}) drain(from, true);
  if (!channel_) settle();
  if (!channel_) return;
  channel_->flush();
  for (const Reassembler& stream : streams_) {
    // One more than was seen may be a FIN.
    if (stream.unseen() > 1) channel_->doubt(last_, "the capture lacks the last " + counted(stream.unseen(), "byte"));
  }
  for (Reassembler& stream : streams_) stream.forget_acknowledgement();
}

void Flow::end() {
  flush();
  if (channel_) channel_->end(last_);
}

}  // namespace metersim::capture
