#include "harness/trial/workers.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "harness/trial/capture.hpp"
#include "harness/trial/packing.hpp"
#include "sim/base/error.hpp"

namespace metersim {
namespace {

/// The first byte of a report says what the rest is.
constexpr char trial_follows = 'T';
constexpr char error_follows = 'E';

[[noreturn]] void work(const TrialSpec& spec, const Fd& report) {
  ::prctl(PR_SET_PDEATHSIG, SIGTERM);
  try {
    write_all(report.get(), trial_follows + pack(run_trial(spec)));
  } catch (const std::exception& error) {
    write_all(report.get(), error_follows + std::string(error.what()));
  }
  ::_exit(0);  // All else that it has is the parent's.
}

Trial trial_in(std::string_view report) {
  if (report.starts_with(error_follows)) throw InputError(std::string(report.substr(1)));
  return unpack(report.substr(report.empty() ? 0 : 1));
}

}  // namespace

struct Workers::Worker {
  std::size_t index = 0;
  pid_t pid = 0;
  Fd pipe;
  std::string report;
  bool has_ended = false;
  std::optional<ReadWatch> watch;
};

Workers::Workers() {
  signals_.handler = [this](int signal, bool from_terminal) {
    if (signal == SIGCHLD || from_terminal) return;
    for (const Worker& worker : running_) ::kill(worker.pid, signal);
  };
}

Workers::~Workers() { end_all(); }

void Workers::run(std::span<const TrialSpec> specs, std::size_t jobs, const Done& done) {
  std::size_t started = 0;
  for (bool goes_on = true; goes_on && interrupted() == 0 && (started < specs.size() || !running_.empty());) {
    for (; started < specs.size() && running_.size() < jobs; ++started) start(specs[started], started);
    const auto [index, report] = next_report();
    // Ctrl-C reaches a worker too, and may end it before this process has looked at its own signals.
    if (interrupted() != 0 || loop_.is_called_away()) break;
    goes_on = done(index, trial_in(report));
  }
  end_all();
}

void Workers::start(const TrialSpec& spec, std::size_t index) {
  ChannelEnds channel = open_pipe();
  const pid_t pid = ::fork();
  if (pid < 0) throw_system_error("cannot start a run");
  if (pid == 0) work(spec, channel.writing);
  Worker& worker = running_.emplace_back();
  worker.index = index;
  worker.pid = pid;
  worker.pipe = std::move(channel.reading);
  worker.watch.emplace(loop_, worker.pipe.get(), [&worker] {
    const auto piece = read_available(worker.pipe);
    worker.report += piece.value_or("");
    worker.has_ended = !piece;
    if (worker.has_ended) worker.watch.reset();
  });
}

std::pair<std::size_t, std::string> Workers::next_report() {
  const auto find_ended = [this] { return std::ranges::find(running_, true, &Worker::has_ended); };
  while (!loop_.run_until([&] { return find_ended() != running_.end(); }, std::chrono::hours(1))) {
  }
  const auto worker = find_ended();
  ::waitpid(worker->pid, nullptr, 0);
  std::pair result{worker->index, std::move(worker->report)};
  running_.erase(worker);
  return result;
}

void Workers::end_all() {
  if (interrupted() == 0) {
    for (const Worker& worker : running_) ::kill(worker.pid, SIGTERM);
  }
  while (!running_.empty()) next_report();
}

}  // namespace metersim
