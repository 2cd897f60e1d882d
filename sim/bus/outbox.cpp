#include "sim/bus/outbox.hpp"

#include <algorithm>

#include "sim/base/limits.hpp"

namespace metersim {
namespace {

std::size_t cost_of(const Delivery& delivery) {
  constexpr std::size_t overhead = 64;
  std::size_t cost = overhead;
  for (const Chunk& chunk : delivery.chunks) cost += overhead + chunk.bytes.size();
  return cost;
}

}  // namespace

void Outbox::add(Delivery delivery, Instant request_time, const void* sender) {
  if (delivery.chunks.empty() && delivery.hangup) delivery.chunks.emplace_back();
  if (delivery.chunks.empty()) return;
  cost_ += cost_of(delivery);
  Entry entry{std::move(delivery), request_time, sender};
  auto place = queue_.end();
  for (; place != queue_.begin(); --place) {
    const Entry& ahead = *std::prev(place);
    if (ahead.sender == sender || ahead.sent > 0 || ahead.due() <= entry.due()) break;
  }
  queue_.insert(place, std::move(entry));
}

bool Outbox::full() const { return cost_ >= limits::queued_reply_bytes; }

std::optional<Instant> Outbox::deadline() const { return empty() ? std::nullopt : std::optional(queue_.front().due()); }

void Outbox::send_due(Instant now, Peer& peer) {
  while (!empty() && queue_.front().due() <= now) {
    Entry& entry = queue_.front();
    const Instant due = entry.due();
    peer.send(entry.delivery.chunks[entry.sent].bytes);
    if (++entry.sent < entry.delivery.chunks.size()) continue;
    if (entry.delivery.hangup) peer.hang_up(*entry.delivery.hangup);
    cost_ -= cost_of(entry.delivery);
    queue_.pop_front();
    // One that had to wait starts now, and keeps the spacing of its chunks.
    if (!empty()) queue_.front().origin += std::max(Duration::zero(), due - queue_.front().due());
  }
}

}  // namespace metersim
