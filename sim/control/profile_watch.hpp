#pragma once

#include "sim/control/upkeep.hpp"

namespace metersim {

/// Reloads a bench whenever one of its profiles' files has been saved.
///
/// It looks at the files on a timer, since the kernel tells of no change that is made from outside a virtual machine or
/// a container, or over a network.
class ProfileWatch {
 public:
  /// All must outlive it. Throws an InputError when there is nothing to watch.
  ProfileWatch(Loop& loop, Bench& bench, Upkeep& upkeep);

 private:
  /// For each file, what changes with any save. Empty for one that is missing.
  using Stamps = std::map<std::string, std::string>;

  [[nodiscard]] Stamps stamps() const;
  void look();
  void reload();

  Loop& loop_;
  Bench& bench_;
  Upkeep& upkeep_;
  Stamps loaded_;
  Stamps seen_;
  std::string error_;  ///< In the files, when they were last read.
  Instant retry_at_{};
  Timer timer_;
};

}  // namespace metersim
