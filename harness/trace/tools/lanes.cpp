#include "harness/trace/tools/lanes.hpp"

#include "harness/trace/shapes.hpp"
#include "sim/base/format.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim::logs {

template <typename Score>
Lanes::Lane* Lanes::best_lane(std::string_view tag, const Score& score) {
  Lane* best = nullptr;
  std::pair<int, std::uint64_t> highest{1, 0};
  for (Lane& lane : lanes_) {
    if (lane.tag != tag) continue;
    if (const std::pair rank{score(lane), lane.last_used}; rank >= highest) {
      highest = rank;
      best = &lane;
    }
  }
  return best;
}

std::string Lanes::send(std::string_view tag, ByteView request) {
  const Framing* framing = whole_frame(request, framings::rtu).framing;
  constexpr std::size_t most_lanes = 256;
  if (lanes_.size() == most_lanes) lanes_.clear();
  int others = 0;
  Lane* lane = best_lane(tag, [&](const Lane& old) {
    ++others;
    if (old.framing != framing) return 0;
    if (!framing->has_transaction_ids) return 1;
    const bool follows = mbap::transaction(request) == mbap::transaction(old.request) + 1 &&
                         framing->unit_of(request) == framing->unit_of(old.request);
    return follows || same_bytes(request, old.request) ? 2 : static_cast<int>(!old.waiting);
  });
  if (lane == nullptr) {
    lane = &lanes_.emplace_back(
        Lane{std::string(tag), others == 0 ? std::string(tag) : fmt::format("{}#{}", tag, others + 1)});
  }
  *lane = {lane->tag, lane->name, copy_of(request), framing, true, ++sent_};
  return lane->name;
}

std::string Lanes::receive(std::string_view tag, ByteView reply) {
  Lane* lane = best_lane(tag, [&](const Lane& old) {
    const auto question = old.framing->open(old.request);
    const auto answer = old.framing->open(reply);
    const bool disagrees = question && answer && disagreements(*question, *answer, standard_dialects).any();
    const bool suits = !reply.empty() && old.framing->begins_reply_to(old.request, reply) && !disagrees;
    return 1 + (old.waiting ? 1 : 0) + (suits ? 2 : 0);
  });
  if (lane == nullptr) return std::string(tag);
  lane->waiting = false;
  return lane->name;
}

}  // namespace metersim::logs
