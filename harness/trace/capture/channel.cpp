#include "harness/trace/capture/channel.hpp"

#include <utility>

#include "harness/trace/capture/content.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::capture {
namespace {

/// More than any frame.
constexpr std::size_t most_searched = 300;

std::string_view name_of(Side side) { return side == Side::master ? "master" : "device"; }

}  // namespace

Channel::Channel(const Outlet& outlet, std::string name, const Framing& framing, bool mid_stream)
    : outlet_(outlet), name_(std::move(name)), framing_(framing) {
  for (Direction& each : directions_) each.seeks_frame_start = mid_stream;
}

void Channel::doubt(Stamp stamp, std::string_view cause) const {
  outlet_.reading.doubt(stamp.number, fmt::format("{}: {}", name_, cause));
}

void Channel::emit(Side side, ByteView bytes, Stamp stamp, std::optional<Hangup> hangup) {
  outlet_.sink.add(
      {.side = side, .bytes = bytes, .time = stamp.time, .stream = name_, .place = stamp.number, .hangup = hangup});
  // A serial frame has no header to know it by, but what follows a request is the start of its reply.
  if (side == Side::master && framing_.is_serial() && direction(Side::device).seeks_frame_start)
    give_up_search(Side::device);
}

void Channel::give_up_search(Side side) {
  const Direction state = std::exchange(direction(side), {});
  const std::size_t skipped = state.skipped + state.bytes.size();
  if (skipped == 0) return;
  doubt(state.since, fmt::format("skipped {} from the {}: the start of that frame is not in the capture",
                                 counted(skipped, "byte"), name_of(side)));
}

void Channel::search(Side side, const Stretch& stretch) {
  Direction& state = direction(side);
  if (state.bytes.empty()) state.since = stretch.stamp;
  const std::size_t earlier = state.bytes.size();
  append(state.bytes, stretch.bytes);
  auto start = find_frame(state.bytes, framing_, side);
  if (!start && earlier != 0 && find_frame(stretch.bytes, framing_, side)) start = earlier;
  if (!start) {
    const std::size_t surplus = state.bytes.size() - std::min(state.bytes.size(), most_searched);
    state.bytes = copy_of(ByteView(state.bytes).subspan(surplus));
    state.skipped += surplus;
    return;
  }
  const Bytes bytes = std::exchange(state.bytes, {});
  const Stamp since = state.since;
  state.skipped += *start;
  give_up_search(side);
  if (*start < earlier) emit(side, ByteView(bytes).first(earlier).subspan(*start), since);
  emit(side, ByteView(bytes).subspan(std::max(*start, earlier)), stretch.stamp);
}

void Channel::add(Side side, const Stretch& stretch) {
  if (stretch.lost != 0) {
    give_up_search(side);
    direction(side).seeks_frame_start = true;
    doubt(stretch.stamp, fmt::format("the capture lacks {} that the {} sent before this packet",
                                     counted(stretch.lost, "byte"), name_of(side)));
  }
  if (!stretch.bytes.empty())
    direction(side).seeks_frame_start ? search(side, stretch) : emit(side, stretch.bytes, stretch.stamp);
  if (stretch.snapped != 0) {
    give_up_search(side);
    direction(side).seeks_frame_start = true;
    doubt(stretch.stamp,
          fmt::format("the snap length cut off {}; capture with -s 0", counted(stretch.snapped, "byte")));
  }
  if (stretch.is_last) hang_up(side, Hangup::close, stretch.stamp);
}

void Channel::hang_up(Side side, Hangup how, Stamp stamp) {
  if (ended_) return;
  emit(side, {}, stamp, how);
  ended_ = side == Side::device;
}

void Channel::end(Stamp stamp) {
  hang_up(Side::master, Hangup::close, stamp);
  hang_up(Side::device, Hangup::close, stamp);
}

void Channel::flush() {
  give_up_search(Side::master);
  give_up_search(Side::device);
}

}  // namespace metersim::capture
