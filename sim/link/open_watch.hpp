#pragma once

#include <string>

#include "sim/link/loop.hpp"

namespace metersim {

/// Counts who has a device open, from now on.
class OpenWatch {
 public:
  /// `on_last_close` runs when the count has reached 0, even if it has risen since. Throws an InputError.
  OpenWatch(Loop& loop, const std::string& device, std::function<void()> on_last_close);
  OpenWatch(const OpenWatch&) = delete;
  OpenWatch& operator=(const OpenWatch&) = delete;
  ~OpenWatch();

  [[nodiscard]] bool is_open() const { return openers_ > 0; }
  /// Takes in what has happened, without waiting for the loop.
  void catch_up();

 private:
  class Notifier;

  std::shared_ptr<Notifier> notifier_;
  std::function<void()> on_last_close_;
  int watch_ = -1;
  int openers_ = 0;
};

}  // namespace metersim
