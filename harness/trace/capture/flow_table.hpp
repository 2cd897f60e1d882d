#pragma once

#include <list>
#include <unordered_map>

#include "harness/trace/capture/flow.hpp"

namespace metersim::capture {

/// The flows of a capture, in bounded memory. The one that has been quiet longest is forgotten first, and if it goes on
/// it is picked up as in a capture that starts mid-stream.
class FlowTable {
 public:
  explicit FlowTable(const Outlet& outlet) : outlet_(outlet) {}

  /// `packet` is TCP or UDP.
  void add(const Packet& packet, Stamp stamp);
  void finish();

 private:
  /// The same in both directions.
  struct Key {
    Endpoint low;
    Endpoint high;
    Packet::Kind kind = Packet::Kind::tcp;

    bool operator==(const Key&) const = default;
  };

  struct Hash {
    std::size_t operator()(const Key& key) const;
  };

  using Flows = std::list<std::pair<Key, Flow>>;

  Flow& flow_of(const Packet& packet);
  void forget_oldest();

  const Outlet& outlet_;
  Flows flows_;  ///< The latest to have a packet is last.
  std::unordered_map<Key, Flows::iterator, Hash> index_;
  std::size_t weight_ = 0;
};

}  // namespace metersim::capture
