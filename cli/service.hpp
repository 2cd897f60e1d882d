#pragma once

#include <optional>
#include <string>

#include "sim/base/files.hpp"
#include "sim/link/loop.hpp"

namespace metersim::cli {

/// What --ready-file names. It is removed at the end, so that nobody finds dead addresses.
class ReadyFile {
 public:
  /// Writes it, unless the path is empty. Throws an InputError.
  ReadyFile(std::string path, std::string_view json);
  ReadyFile(const ReadyFile&) = delete;
  ReadyFile& operator=(const ReadyFile&) = delete;
  ~ReadyFile();

 private:
  std::string path_;
};

/// The life of a command that serves until it is stopped. Until begin(), a signal ends the program at once.
class Service {
 public:
  Service();
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  ~Service();

  [[nodiscard]] Loop& loop() { return loop_; }
  /// From now on a signal stops the loop. Call it after loading and before opening links, so that none is left behind.
  void begin();
  /// Keeps a ReadyFile for the rest of its life.
  void announce(const std::string& ready_file, std::string_view json) { ready_file_.emplace(ready_file, json); }

 private:
  Loop loop_;
  Fd stop_event_;
  std::optional<ReadWatch> stop_watch_;
  std::optional<ReadyFile> ready_file_;
};

}  // namespace metersim::cli
