#pragma once

#include <string>

#include "sim/link/loop.hpp"

namespace metersim::cli {

/// The life of a command that serves until it is stopped. Make it before opening links, so that no signal leaves them.
class Service {
 public:
  Service();
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  ~Service();

  [[nodiscard]] Loop& loop() { return loop_; }
  /// Writes the ready file, unless its path is empty. It is removed at the end, so that nobody finds dead addresses.
  void announce(const std::string& ready_file, std::string_view json);

 private:
  Loop loop_;
  std::string ready_file_;
};

}  // namespace metersim::cli
