#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "sim/base/files.hpp"

namespace metersim {

/// warn(), for use while serving: the message is dropped if standard error is a pipe that nobody empties.
void warn_unless_stuck(std::string_view message);

/// Output that can never hold up the bus. A regular file is written at once, so a line is there before the reply that
/// it describes. A pipe or terminal is fed by a thread through a bounded queue. Standard error is told when lines start
/// to be lost, and at the end how many were.
class LineSink {
 public:
  /// `name` is what messages call it.
  LineSink(Fd file, std::string name);
  /// Shares an open descriptor, such as standard output.
  LineSink(int fd, std::string name);
  LineSink(const LineSink&) = delete;
  LineSink& operator=(const LineSink&) = delete;
  /// Waits for the queue to drain, for as long as its reader makes progress.
  ~LineSink();

  /// Whole lines, with their line ends.
  void write(std::string_view lines);

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
};

}  // namespace metersim
