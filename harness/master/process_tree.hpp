#pragma once

#include <sys/types.h>

#include <set>

namespace metersim {

/// The descendants of this process that are started from now on. Children that it inherited through exec are spared.
class ProcessTree {
 public:
  ProcessTree();

  /// Returns how many there were. Signal 0 only counts.
  int signal_all(int signal) const;

 private:
  std::set<pid_t> inherited_;
};

}  // namespace metersim
