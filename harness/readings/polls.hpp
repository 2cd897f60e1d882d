#pragma once

#include <map>

#include "sim/bus/bus.hpp"

namespace metersim {

/// Tells a master's polls apart: one ends when a request of it comes again.
class PollCounter {
 public:
  /// Returns the request's number among the distinct ones, from 0. Writes differ by where they go, not by their data.
  std::size_t count(const Bus& bus, const Message& request);
  /// Of the latest request, from 0.
  [[nodiscard]] std::size_t poll() const { return poll_; }

 private:
  struct Seen {
    std::size_t number = 0;
    std::size_t poll = 0;
  };

  std::map<std::string, Seen> seen_;
  std::size_t poll_ = 0;
};

}  // namespace metersim
