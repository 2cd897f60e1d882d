#include "harness/trace/capture/reassembler.hpp"

namespace metersim::capture {
namespace {

constexpr std::size_t weight_of_a_segment = 160;
constexpr std::size_t most_weight_ahead = 256 * std::size_t{1024};
/// No window of a Modbus connection comes near it.
constexpr std::int64_t farthest = 1 << 24;

}  // namespace

std::int64_t Reassembler::distance_to(std::uint32_t sequence) const {
  return static_cast<std::int32_t>(sequence - origin_.value_or(sequence) - static_cast<std::uint32_t>(position_));
}

bool Reassembler::is_alien(std::uint32_t sequence) const { return std::abs(distance_to(sequence)) > farthest; }

bool Reassembler::predates(const Packet& packet) const {
  return !packet.syn && packet.payload.size() > 1 && position_ + distance_to(packet.sequence) < 0;
}

std::size_t Reassembler::unseen() const {
  const std::int64_t distance = acknowledged_ && !closed_ ? distance_to(*acknowledged_) : 0;
  return distance > 0 && distance < farthest ? static_cast<std::size_t>(distance) : 0;
}

std::optional<Stretch> Reassembler::take(std::int64_t position, Stretch stretch) {
  const std::int64_t end = position + static_cast<std::int64_t>(stretch.bytes.size() + stretch.snapped);
  if (closed_ || end < position_ || (end == position_ && !stretch.is_last)) return std::nullopt;
  if (position >= position_) {
    stretch.lost = static_cast<std::size_t>(position - position_);
  } else {
    const auto repeated = static_cast<std::size_t>(position_ - position);
    stretch.bytes = stretch.bytes.subspan(std::min(repeated, stretch.bytes.size()));
  }
  position_ = end;
  closed_ = stretch.is_last;
  return stretch;
}

std::optional<Stretch> Reassembler::add(const Packet& packet, Stamp stamp) {
  const bool is_empty = packet.payload.empty() && packet.snapped == 0 && !packet.fin;
  const std::uint32_t sequence = packet.sequence + (packet.syn ? 1 : 0);
  // An empty segment cannot fix the origin: a keep-alive is numbered one too low.
  if (!origin_ && (packet.syn || !is_empty)) origin_ = sequence;
  if (is_empty) return std::nullopt;
  const Stretch stretch{.stamp = stamp, .bytes = packet.payload, .snapped = packet.snapped, .is_last = packet.fin};
  const std::int64_t position = position_ + distance_to(sequence);
  if (position <= position_) {
    const auto taken = take(position, stretch);
    if (taken) latest_ = stamp.time;
    return taken;
  }
  kept_.emplace(position, Kept{stretch, copy_of(packet.payload)});
  weight_ += packet.payload.size() + weight_of_a_segment;
  return std::nullopt;
}

std::optional<Stretch> Reassembler::next(bool give_up) {
  while (!kept_.empty()) {
    const bool may_yet_come = kept_.begin()->first > position_ + static_cast<std::int64_t>(unseen());
    if (may_yet_come && !give_up && weight_ <= most_weight_ahead) return std::nullopt;
    auto node = kept_.extract(kept_.begin());
    handed_out_ = std::move(node.mapped().bytes);
    weight_ -= handed_out_.size() + weight_of_a_segment;
    Stretch& stretch = node.mapped().stretch;
    stretch.bytes = handed_out_;
    // Its receiver could not read it before the bytes in front of it had come.
    latest_ = stretch.stamp.time = std::max(stretch.stamp.time, latest_);
    if (const auto taken = take(node.key(), stretch)) return taken;
  }
  handed_out_ = Bytes();
  return std::nullopt;
}

}  // namespace metersim::capture
