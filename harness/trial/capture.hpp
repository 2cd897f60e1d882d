#pragma once

#include "harness/evidence/trial.hpp"

namespace metersim {

/// Adds to one of a trial's outputs, up to the limit. `earliest` is the number of turns when the piece was asked for.
void add_output(Trial& trial, Source source, std::string_view piece, std::size_t earliest, Instant now);

/// The end that this process reads, without blocking, and the end that a command writes. Throws an InputError.
struct ChannelEnds {
  Fd reading;
  Fd writing;
};
ChannelEnds open_pipe();
/// A program that writes to a terminal hands over each line at once. On a pipe it would keep them, and lose them when
/// it is stopped.
ChannelEnds open_terminal();

/// What has arrived on a descriptor that does not block, in one piece of bounded size. Nothing at its end.
std::optional<std::string> read_available(const Fd& fd);

/// Takes a command's standard output or error into a trial. It is always drained.
class Capture {
 public:
  Capture(Loop& loop, ChannelEnds channel, Trial& trial, Source source);

  [[nodiscard]] int fd() const { return channel_.writing.get(); }
  /// Takes in what is there, without waiting for the loop.
  void catch_up();
  /// A last word with no space after it is kept only if the command came to its own end.
  void finish(bool is_whole);

 private:
  bool read_some();

  Loop& loop_;
  ChannelEnds channel_;
  Trial& trial_;
  Source source_;
  std::string last_word_;  ///< It may yet get more digits.
  ReadWatch watch_;
};

}  // namespace metersim
