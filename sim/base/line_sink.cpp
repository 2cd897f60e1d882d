#include "sim/base/line_sink.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

std::size_t count_lines(std::string_view text) { return static_cast<std::size_t>(std::ranges::count(text, '\n')); }

}  // namespace

void warn_unless_stuck(std::string_view message) {
  pollfd error{STDERR_FILENO, POLLOUT, 0};
  if (::poll(&error, 1, 0) == 1) warn(message);
}

struct LineSink::Shared {
  Fd file;
  std::string name;
  bool direct = false;
  bool failing = false;
  std::atomic<std::size_t> lines_done = 0;
  std::size_t lines_given = 0;
  bool overrun = false;

  std::mutex mutex;
  std::condition_variable changed;
  std::string queue;
  bool closing = false;
  bool finished = false;

  void put(std::string_view lines) {
    if (failing || write_all(file.get(), lines)) return;
    failing = true;  // Once is final: after a line that was cut short, further ones would be garbled.
    warn_unless_stuck(
        fmt::format("{}: cannot write: {}; serving goes on without it", name, std::generic_category().message(errno)));
  }

  void drain() {
    sigset_t all;
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_BLOCK, &all, nullptr);
    std::unique_lock lock(mutex);
    while (true) {
      changed.wait(lock, [this] { return closing || !queue.empty(); });
      if (queue.empty()) break;
      const std::string batch = std::exchange(queue, {});
      lock.unlock();
      constexpr std::size_t step = 4096;
      for (std::size_t at = 0; at < batch.size(); at += step) {
        const std::string_view part = std::string_view(batch).substr(at, step);
        put(part);
        lines_done += count_lines(part);
      }
      lock.lock();
    }
    finished = true;
    changed.notify_all();
  }
};

LineSink::LineSink(int fd, std::string name) : LineSink(Fd(::fcntl(fd, F_DUPFD_CLOEXEC, 0)), std::move(name)) {}

LineSink::LineSink(Fd file, std::string name) : shared_(std::make_shared<Shared>()) {
  struct stat status {};
  shared_->direct = ::fstat(file.get(), &status) != 0 || S_ISREG(status.st_mode);
  shared_->file = std::move(file);
  shared_->name = std::move(name);
  // Detached, since a reader that is stuck must not keep the program from ending.
  if (!shared_->direct) std::thread([shared = shared_] { shared->drain(); }).detach();
}

LineSink::~LineSink() {
  if (shared_->direct) return;
  std::unique_lock lock(shared_->mutex);
  shared_->closing = true;
  shared_->changed.notify_all();
  for (std::size_t seen = SIZE_MAX; !shared_->finished && seen != shared_->lines_done;) {
    seen = shared_->lines_done;
    shared_->changed.wait_for(lock, std::chrono::milliseconds(500), [this] { return shared_->finished; });
  }
  if (const std::size_t lost = shared_->lines_given - shared_->lines_done; lost > 0) {
    warn_unless_stuck(fmt::format("{}: {} lost", shared_->name, counted(lost, "line")));
  }
}

void LineSink::write(std::string_view lines) {
  if (shared_->direct) {
    shared_->put(lines);
    return;
  }
  const std::lock_guard lock(shared_->mutex);
  shared_->lines_given += count_lines(lines);
  if (shared_->queue.size() <= limits::queued_log_bytes) {
    shared_->queue += lines;
    shared_->changed.notify_all();
  } else if (!std::exchange(shared_->overrun, true)) {
    warn_unless_stuck(shared_->name + ": not read fast enough; lines are dropped until it catches up");
  }
}

}  // namespace metersim
