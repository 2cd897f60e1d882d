#include "harness/trace/capture/flow_table.hpp"

#include <algorithm>

#include "sim/base/limits.hpp"

namespace metersim::capture {
namespace {

constexpr std::size_t most_flows = 16384;
constexpr std::size_t most_weight = 8 * limits::mebibyte;

}  // namespace

std::size_t FlowTable::Hash::operator()(const Key& key) const {
  std::uint64_t hash = std::uint64_t{key.low.port} << 16 | key.high.port;
  for (const std::uint64_t part : {key.low.address[0], key.low.address[1], key.high.address[0], key.high.address[1]}) {
    hash = (hash ^ hash >> 32) * 0x9E3779B97F4A7C15 + part;
  }
  return hash;
}

Flow& FlowTable::flow_of(const Packet& packet) {
  const auto [low, high] = std::minmax(packet.from, packet.to);
  const Key key{low, high, packet.kind};
  if (!flows_.empty() && flows_.back().first == key) return flows_.back().second;
  const auto [entry, is_new] = index_.try_emplace(key);
  if (is_new) {
    entry->second = flows_.emplace(flows_.end(), key, Flow(outlet_, packet));
  } else {
    flows_.splice(flows_.end(), flows_, entry->second);
  }
  return entry->second->second;
}

void FlowTable::add(const Packet& packet, Stamp stamp) {
  Flow& flow = flow_of(packet);
  weight_ -= flow.weight();
  if (flow.is_superseded_by(packet)) {
    flow.end();
    flow = Flow(outlet_, packet);
  }
  flow.add(packet, stamp);
  weight_ += flow.weight();
  while (flows_.size() > most_flows || weight_ > most_weight) forget_oldest();
}

void FlowTable::forget_oldest() {
  auto& [key, flow] = flows_.front();
  weight_ -= flow.weight();
  flow.flush();
  index_.erase(key);
  flows_.pop_front();
}

void FlowTable::finish() {
  while (!flows_.empty()) forget_oldest();
}

}  // namespace metersim::capture
