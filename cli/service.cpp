#include "cli/service.hpp"

#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "cli/flags.hpp"
#include "cli/signals.hpp"
#include "sim/base/error.hpp"

namespace metersim::cli {
namespace {

volatile std::sig_atomic_t stop_event = -1;
volatile std::sig_atomic_t is_stopping = 0;

void ask_to_stop(int /*signal*/) {
  const int interrupted_error = errno;
  is_stopping = 1;
  ::eventfd_write(stop_event, 1);
  errno = interrupted_error;
}

}  // namespace

ReadyFile::ReadyFile(std::string path, std::string_view json) : path_(std::move(path)) {
  if (!path_.empty()) write_atomically(path_, json);
}

ReadyFile::~ReadyFile() {
  struct stat status {};
  if (::lstat(path_.c_str(), &status) == 0 && S_ISREG(status.st_mode)) ::unlink(path_.c_str());
}

Service::Service() {
  // A closed pipe or a file size limit is then an error to report, not the end of the bus.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  rlimit files{};
  if (::getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    ::setrlimit(RLIMIT_NOFILE, &files);
  }
  handle_ending_signals([](int /*signal*/) { ::_exit(exit_status::passed); });
}

void Service::begin() {
  stop_event_ = Fd(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  if (!stop_event_) throw_system_error("cannot watch signals");
  stop_event = stop_event_.get();
  stop_watch_.emplace(loop_, stop_event_.get(), [this] {
    eventfd_t count = 0;
    ::eventfd_read(stop_event_.get(), &count);
    loop_.stop();
  });
  loop_.set_signal_check([] { return is_stopping != 0; });
  handle_ending_signals(ask_to_stop);
}

Service::~Service() { stop_event = -1; }

}  // namespace metersim::cli
