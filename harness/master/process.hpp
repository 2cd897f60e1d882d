#pragma once

#include <sys/types.h>

#include <array>
#include <map>
#include <optional>

#include "sim/base/files.hpp"
#include "sim/link/loop.hpp"

namespace metersim {

/// Takes the signals that end a program, and SIGCHLD, as events of a loop. Make one before any link, and keep it
/// for as long as commands are run.
class Signals {
 public:
  explicit Signals(Loop& loop);
  Signals(const Signals&) = delete;
  Signals& operator=(const Signals&) = delete;
  ~Signals();

  /// `from_terminal` means that the whole process group got it.
  std::function<void(int signal, bool from_terminal)> handler;
  /// The last signal that asked the program to end, or 0.
  [[nodiscard]] int interrupted() const { return interrupted_; }

 private:
  /// Returns whether one of them asks the program to end.
  bool read_all();

  Loop& loop_;
  Fd fd_;
  ReadWatch watch_;
  int interrupted_ = 0;
};

struct CommandSpec {
  std::vector<std::string> words;
  std::map<std::string, std::string> environment;  ///< On top of this process's.
  std::optional<Duration> timeout;
  std::optional<Duration> lifetime;  ///< It is stopped after this long. Shorter than any timeout.
  /// Descriptors for its standard input, output and error. -1 shares this process's.
  std::array<int, 3> streams{-1, -1, -1};
  /// Asked after each event. When it says so, the command is stopped. May be empty, like the next two.
  std::function<bool()> is_enough;
  /// Called when the command has ended or is to be stopped, before what it has left running is ended.
  std::function<void()> on_end;
  /// Called after that if the command is still running, just before it gets SIGTERM.
  std::function<void()> on_stop;
};

struct Ending {
  enum class Kind : std::uint8_t { exited, signalled, timed_out, stopped };

  Kind kind = Kind::exited;
  int code = 0;  ///< The exit status, or the signal.
  Duration took{};
  int stop_signal = 0;  ///< If it had to be stopped, the signal that it died of. SIGKILL if any part of it needed that.

  /// As a shell gives it; 124 after a timeout, as timeout(1) does. 0 for one that was stopped.
  [[nodiscard]] int status() const;
  /// "exit status 3", "killed by SIGSEGV", "timed out after 5 s"
  [[nodiscard]] std::string text() const;
  /// What went wrong while it was being stopped, as in "ignored SIGTERM ..."; empty if nothing did.
  [[nodiscard]] std::string trouble_stopping() const;
};

/// Starts a helper beside the command of run_command, which collects it and ends it. Throws an InputError.
pid_t start_command(const CommandSpec& command);

/// Runs the loop until the command has ended and passes signals on to it. Then ends whatever it left running, daemons
/// too. Throws an InputError when it cannot be started.
Ending run_command(Loop& loop, Signals& signals, const CommandSpec& command);

}  // namespace metersim
