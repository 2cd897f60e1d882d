#include "harness/master/process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <map>

#include "harness/master/process_tree.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// How long a process has to end by itself after SIGTERM.
constexpr Duration grace = std::chrono::seconds(2);

Fd block_signals() {
  sigset_t set;
  ::sigemptyset(&set);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGCHLD, SIGPIPE})
    ::sigaddset(&set, signal);
  if (std::signal(SIGHUP, SIG_IGN) == SIG_IGN) {
    ::sigdelset(&set, SIGHUP);  // Started by nohup.
  } else {
    std::signal(SIGHUP, SIG_DFL);
  }
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, exit statuses would be lost.
  ::pthread_sigmask(SIG_BLOCK, &set, nullptr);
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);  // Orphans become this process's children, so none escapes.
  Fd fd(::signalfd(-1, &set, SFD_NONBLOCK | SFD_CLOEXEC));
  if (!fd) throw_system_error("cannot watch signals");
  return fd;
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_of(const CommandSpec& command) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!command.environment.contains(std::string(split(*entry, '=').front()))) entries.emplace_back(*entry);
  }
  for (const auto& [name, value] : command.environment) entries.push_back(fmt::format("{}={}", name, value));
  return entries;
}

/// Collects every child that has ended. Returns whether any is left.
bool reap(pid_t command, std::optional<int>& command_status) {
  int status = 0;
  pid_t pid = 0;
  while ((pid = ::waitpid(-1, &status, WNOHANG)) > 0) {
    if (pid == command) command_status = status;
  }
  return pid == 0;
}

/// sigabbrev_np() would know them all, but only glibc has it.
std::string signal_name(int signal) {
  static const std::map<int, std::string_view> names{
      {SIGHUP, "HUP"},   {SIGINT, "INT"},   {SIGQUIT, "QUIT"},     {SIGILL, "ILL"},   {SIGTRAP, "TRAP"},
      {SIGABRT, "ABRT"}, {SIGBUS, "BUS"},   {SIGFPE, "FPE"},       {SIGKILL, "KILL"}, {SIGUSR1, "USR1"},
      {SIGSEGV, "SEGV"}, {SIGUSR2, "USR2"}, {SIGPIPE, "PIPE"},     {SIGALRM, "ALRM"}, {SIGTERM, "TERM"},
      {SIGXCPU, "XCPU"}, {SIGXFSZ, "XFSZ"}, {SIGVTALRM, "VTALRM"}, {SIGPROF, "PROF"}, {SIGIO, "POLL"},
      {SIGPWR, "PWR"},   {SIGSYS, "SYS"}};
  const auto found = names.find(signal);
  return found == names.end() ? fmt::format("signal {}", signal) : fmt::format("SIG{}", found->second);
}

Ending own_ending(int wait_status, Duration took) {
  if (WIFEXITED(wait_status)) return {Ending::Kind::exited, WEXITSTATUS(wait_status), took};
  return {Ending::Kind::signalled, WTERMSIG(wait_status), took};
}

/// Ends the command and all that it has started. Returns whether any of them needed SIGKILL.
bool end_tree(Loop& loop, const ProcessTree& tree, pid_t command, std::optional<int>& command_status) {
  const Instant kill_at = loop.now() + grace;
  // A process that cannot be killed, being another user's or stuck in the kernel, is given up on.
  const Instant give_up_at = kill_at + grace;
  const auto has_ended = [&] { return !reap(command, command_status); };
  bool needed_kill = false;
  int signal = SIGTERM;
  while (!has_ended() && loop.now() < give_up_at) {
    if (tree.signal_all(signal) == 0) break;
    needed_kill = signal == SIGKILL;
    loop.run_until(has_ended, std::chrono::milliseconds(20));
    signal = loop.now() < kill_at ? 0 : SIGKILL;
  }
  return needed_kill;
}

}  // namespace

Signals::Signals(Loop& loop) : loop_(loop), fd_(block_signals()), watch_(loop, fd_.get(), [this] { read_all(); }) {
  loop_.set_signal_check([this] { return read_all(); });
}

Signals::~Signals() { loop_.set_signal_check({}); }

bool Signals::read_all() {
  bool asked_to_end = false;
  signalfd_siginfo info{};
  while (::read(fd_.get(), &info, sizeof info) == sizeof info) {
    const auto signal = static_cast<int>(info.ssi_signo);
    if (signal == SIGPIPE) continue;  // The write that raised it fails, and says so.
    if (signal != SIGCHLD && signal != SIGUSR1 && signal != SIGUSR2) {
      interrupted_ = signal;
      asked_to_end = true;
    }
    if (handler) handler(signal, info.ssi_code == SI_KERNEL);
  }
  return asked_to_end;
}

int Ending::status() const {
  if (kind == Kind::timed_out) return 124;
  return kind == Kind::signalled ? 128 + code : code;
}

std::string Ending::text() const {
  if (kind == Kind::timed_out) return fmt::format("timed out after {} s", format_number(to_seconds(took), 3));
  if (kind == Kind::stopped) return "stopped";
  if (kind == Kind::exited) return fmt::format("exit status {}", code);
  return "killed by " + signal_name(code);
}

std::string Ending::trouble_stopping() const {
  if (stop_signal == 0 || stop_signal == SIGTERM) return {};
  if (stop_signal != SIGKILL) return fmt::format("died of {} while it was stopping", signal_name(stop_signal));
  return fmt::format("did not end within {} s of SIGTERM, and was killed", format_number(to_seconds(grace)));
}

/// The command stays in this process group, so that it can use the terminal.
pid_t start_command(const CommandSpec& command) {
  std::vector<std::string> words = command.words;
  std::vector<std::string> entries = environment_of(command);
  const std::vector<char*> argv = pointers_to(words);
  const std::vector<char*> envp = pointers_to(entries);
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw_system_error("cannot run " + words.front());
  const Fd failure_in(ends[0]);
  Fd failure_out(ends[1]);
  const pid_t pid = ::fork();
  if (pid == 0) {
    sigset_t none;
    ::sigemptyset(&none);
    ::pthread_sigmask(SIG_SETMASK, &none, nullptr);
    // A shell starts background jobs with these ignored, and they could then not be passed on.
    for (const int signal : {SIGINT, SIGQUIT}) std::signal(signal, SIG_DFL);
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (int fd = 0; fd < 3; ++fd) {
      if (command.streams.at(fd) >= 0) ::dup2(command.streams.at(fd), fd);
    }
    ::execvpe(argv[0], argv.data(), envp.data());
    const int cause = errno;
    ::_exit(::write(failure_out.get(), &cause, sizeof cause) > 0 ? 127 : 126);
  }
  if (pid < 0) throw_system_error("cannot run " + words.front());
  failure_out = Fd();
  int cause = 0;
  if (::read(failure_in.get(), &cause, sizeof cause) <= 0) return pid;
  ::waitpid(pid, nullptr, 0);
  errno = cause;
  throw_system_error("cannot run " + words.front());
}

Ending run_command(Loop& loop, Signals& signals, const CommandSpec& command) {
  const ProcessTree tree;
  const Instant started = loop.now();
  const pid_t pid = start_command(command);
  std::optional<int> status;
  signals.handler = [&](int signal, bool from_terminal) {
    if (signal == SIGCHLD) {
      reap(pid, status);
    } else if (signal == SIGUSR1 || signal == SIGUSR2) {
      if (!status) ::kill(pid, signal);
    } else if (!from_terminal) {
      tree.signal_all(signal);
    }
  };
  constexpr Duration for_ever = std::chrono::hours(24 * 365 * 100);
  const auto is_over = [&] { return status.has_value() || (command.is_enough && command.is_enough()); };
  const Duration limit = command.lifetime.value_or(command.timeout.value_or(for_ever));
  const bool in_time = loop.run_until(is_over, limit);
  if (command.on_end) command.on_end();
  const bool timed_out = !in_time && !command.lifetime;
  const Duration took = in_time ? loop.now() - started : limit;
  Ending ending{.kind = timed_out ? Ending::Kind::timed_out : Ending::Kind::stopped, .took = took};
  if (status && !timed_out) ending = own_ending(*status, took);

  const bool must_be_stopped = !status;
  if (must_be_stopped && command.on_stop) command.on_stop();
  const bool needed_kill = end_tree(loop, tree, pid, status);
  if (must_be_stopped && status && WIFSIGNALED(*status)) ending.stop_signal = WTERMSIG(*status);
  if (must_be_stopped && needed_kill) ending.stop_signal = SIGKILL;
  signals.handler = {};
  return ending;
}

}  // namespace metersim
