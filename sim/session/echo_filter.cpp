#include "sim/session/echo_filter.hpp"

#include <utility>

#include "sim/wire/serial_frames.hpp"

namespace metersim {
namespace {

constexpr std::size_t most_remembered = 2 * max_frame_size;
constexpr std::size_t most_sendings = 64;

void remember(Bytes& memory, ByteView bytes) {
  if (memory.size() < most_remembered) append(memory, bytes);
}

bool includes(ByteView whole, ByteView part) { return !std::ranges::search(whole, part).empty(); }

}  // namespace

EchoFilter::EchoFilter(Direction incoming, bool is_declared)
    : incoming_(incoming), at_start_(is_declared ? Echo::declared : Echo::unknown), echo_(at_start_) {}

void EchoFilter::note_sent(ByteView bytes, Instant now, const LineSettings& line) {
  if (bytes.empty()) return;
  has_replied_ = true;
  const Instant start = sendings_.empty() ? now : std::max(now, sendings_.back().end);
  const bool goes_on =
      !sendings_.empty() && sendings_.back().instead.empty() && sendings_.back().bytes.size() < most_remembered;
  Sending& sending = goes_on ? sendings_.back() : sendings_.emplace_back();
  append(sending.bytes, bytes);
  sending.end = start + line.time_of(bytes.size());
  sending.is_ambiguous = far_end_may_send(sending.bytes);
  // Its copy would be passed on and would show nothing, so nothing need be held for it.
  if (sending.is_ambiguous && echo_ == Echo::absent) sendings_.pop_back();
  if (sendings_.size() > most_sendings) sendings_.pop_front();
}

bool EchoFilter::far_end_may_send(ByteView bytes) const {
  if (incoming_ == Direction::reply) return may_be_its_own_reply(bytes, standard_dialects);
  // A master may repeat its request. Faults may have cut the reply that equals it, or added to that.
  return includes(last_heard_, bytes) || includes(bytes, last_heard_);
}

EchoFilter::Stretches EchoFilter::receive(ByteView bytes) {
  for (const std::uint8_t byte : bytes) {
    held_.push_back(byte);
    release_strangers();
    if (expects_echo() || held_.size() >= least_evidence) take_copy();
  }
  // An echo comes before the far end's next frame, whose last byte must not be held as the start of one.
  if (!expects_echo() && !sendings_.empty() && came_frame_instead(sendings_.back())) {
    echo_ = Echo::absent;
    sendings_.clear();
    release_strangers();
  }
  return std::exchange(found_, {});
}

std::optional<Instant> EchoFilter::deadline() const {
  return sendings_.empty() ? std::nullopt : std::optional(sendings_.front().end + patience);
}

EchoFilter::Stretches EchoFilter::wake(Instant now) {
  const auto is_overdue = [&] { return !sendings_.empty() && *deadline() <= now; };
  if (is_overdue()) take_copy();  // A short one counts too, now that nothing has followed it.
  while (is_overdue()) give_up_oldest();
  release_strangers();
  return std::exchange(found_, {});
}

bool EchoFilter::came_frame_instead(const Sending& sending) const {
  if (sending.instead.empty()) return false;
  Bytes arrived = sending.instead;
  append(arrived, held_);
  return static_cast<bool>(leading_serial_frame(arrived, incoming_));
}

/// Passes on the held bytes, up to the first that may begin a copy.
void EchoFilter::release_strangers() {
  const auto may_be_copy_of = [&](const Sending& sending) {
    return common_prefix(held_, sending.bytes) == held_.size();
  };
  while (!held_.empty() && std::ranges::none_of(sendings_, may_be_copy_of)) release(1);
}

void EchoFilter::note_heard(ByteView bytes) {
  if (std::exchange(has_replied_, false)) last_heard_.clear();
  append(last_heard_, bytes);
  if (last_heard_.size() > 2 * most_remembered) last_heard_ = copy_of(ByteView(last_heard_).last(most_remembered));
}

void EchoFilter::release(std::size_t size) {
  const ByteView bytes = ByteView(held_).first(size);
  note_heard(bytes);
  if (!sendings_.empty()) remember(sendings_.back().instead, bytes);
  if (found_.empty() || found_.back().origin != Origin::far_end) found_.emplace_back();
  append(found_.back().bytes, bytes);
  held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(size));
}

/// Decides whose the held bytes are, if they are all of a sending.
void EchoFilter::take_copy() {
  const auto is_copied = [&](const Sending& sending) { return sending.bytes == held_; };
  if (std::ranges::none_of(sendings_, is_copied)) return;
  while (!is_copied(sendings_.front())) give_up_oldest();
  const Sending sending = std::move(sendings_.front());
  sendings_.pop_front();
  if (!sending.is_ambiguous) echo_ = Echo::present;
  if (echo_ == Echo::absent) return release(held_.size());
  const Origin origin = echo_ == Echo::present ? Origin::echo : Origin::either;
  if (origin == Origin::either) note_heard(held_);
  found_.push_back({origin, std::exchange(held_, {})});
}

void EchoFilter::give_up_oldest() {
  const Sending& sending = sendings_.front();
  const bool came_nothing = sending.instead.empty() && held_.empty();
  // Any other bytes may be an echo that a collision damaged. One miss does not outweigh an echo that was seen.
  if (came_nothing || came_frame_instead(sending)) echo_ = echo_ == Echo::present ? at_start_ : Echo::absent;
  sendings_.pop_front();
}

}  // namespace metersim
