#pragma once

#include <sys/stat.h>

#include "harness/trial/capture.hpp"

namespace metersim {

/// Turns looks at a file, or the outputs of a probe, into one output: what was added, or else all of it if it changed.
class Snapshots {
 public:
  Snapshots(Trial& trial, Source source) : trial_(trial), source_(source) {}

  /// What is there before the master starts is none of its work.
  void start_from(std::string text) { last_ = std::move(text); }
  /// `earliest` is the number of turns when the look began.
  void add(std::string text, std::size_t earliest, Instant now);

 private:
  Trial& trial_;
  Source source_;
  std::string last_;
};

/// Follows a file that a master adds to, rewrites or replaces.
class OutputFile {
 public:
  OutputFile(Loop& loop, std::string path, Trial& trial);

  void look();
  /// For when nothing writes it any more.
  void finish();

 private:
  using Version = std::tuple<ino_t, off_t, time_t, long>;

  [[nodiscard]] std::optional<Version> version() const;
  [[nodiscard]] std::string contents() const;

  Loop& loop_;
  std::string path_;
  Trial& trial_;
  Snapshots snapshots_;
  std::optional<Version> taken_;
  std::optional<Version> unfinished_;  ///< It ended within a line, so the rest may be on its way.
  Instant unfinished_since_{};
  Timer timer_;
};

/// Runs a shell command again and again beside the master, and takes its standard output.
class Probe {
 public:
  Probe(Loop& loop, CommandSpec command, Trial& trial);

  void repeat() { pause_.set(loop_.now()); }
  /// Forgets a run that is under way, which run_command is about to end.
  void stop();
  /// Runs it to its end, after the master's.
  void run_once(Signals& signals);

 private:
  void open_channels();
  void start();
  /// Returns whether its output has ended.
  bool read_output();
  void take();

  Loop& loop_;
  CommandSpec command_;
  Trial& trial_;
  Snapshots snapshots_;
  ChannelEnds output_;
  ChannelEnds errors_;
  std::string text_;
  std::size_t started_at_turn_ = 0;
  std::optional<ReadWatch> watch_;
  Timer pause_;
};

}  // namespace metersim
