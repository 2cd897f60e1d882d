#include "cli/service.hpp"

#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "cli/outputs.hpp"
#include "sim/base/files.hpp"

namespace metersim::cli {

Service::Service() {
  // A closed pipe or a file size limit is then an error to report, not the end of the bus.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  rlimit files{};
  if (::getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    ::setrlimit(RLIMIT_NOFILE, &files);
  }
  std::vector<int> signals{SIGINT, SIGTERM};
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) signals.push_back(SIGHUP);  // Unless started by nohup.
  loop_.on_signals(signals, [this](int /*signal*/) { loop_.stop(); });
}

Service::~Service() {
  struct stat status {};
  if (::lstat(ready_file_.c_str(), &status) == 0 && S_ISREG(status.st_mode)) ::unlink(ready_file_.c_str());
}

void Service::announce(const std::string& ready_file, std::string_view json) {
  if (ready_file.empty()) return;
  write_output(ready_file, json);
  ready_file_ = ready_file;
}

}  // namespace metersim::cli
