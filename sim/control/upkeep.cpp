#include "sim/control/upkeep.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/line_sink.hpp"

namespace metersim {
namespace {

/// The file itself is replaced at each save, so it cannot hold a lock. An abstract socket's name leaves nothing behind.
Fd lock_on(const std::string& path) {
  std::error_code unresolved;
  const std::string whole = std::filesystem::weakly_canonical(std::filesystem::absolute(path), unresolved).string();
  const std::string name = fmt::format("metersim-state-{:x}", std::hash<std::string>{}(whole));
  sockaddr_un address{.sun_family = AF_UNIX};
  std::ranges::copy(name, &address.sun_path[1]);
  Fd lock(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (::bind(lock.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 && errno == EADDRINUSE) {
    throw InputError(path + ": another metersim is using this state file");
  }
  return lock;
}

}  // namespace

StateFile::StateFile(std::string path) : path_(std::move(path)), lock_(lock_on(path_)) {
  remove_scratch_files(path_);  // With the lock held, any that are there were left by a kill.
  std::error_code unknown;
  if (!std::filesystem::exists(path_, unknown) && !unknown) return;
  const std::string text = read_text_file(path_);
  if (!text.empty()) saved_ = SavedState(text, path_);  // mktemp makes empty ones.
}

void StateFile::save(const Bench& bench) {
  std::string text = saved_.updated(bench.buses());
  if (text == last_written_) return;
  write_atomically(path_, text, Durability::on_disk);
  last_written_ = std::move(text);
}

Upkeep::Upkeep(Loop& loop, Bench& bench, StateFile* state)
    : loop_(loop), bench_(bench), state_(state), timer_(loop, [this] { on_timer(); }) {
  if (state_ != nullptr) {
    state_->save(bench_);
    bench_.add_observer(*this);
    for (const auto& bus : bench_.buses()) bus->set_saver(this);
  }
  reschedule();
}

Upkeep::~Upkeep() {
  if (state_ != nullptr) save();
}

void Upkeep::reschedule() {
  constexpr Duration idle_save_interval = std::chrono::minutes(1);
  const bool has_counts_to_save = state_ != nullptr && bench_.clock().speed() != 0;
  auto wait = bench_.longest_neglect();
  if (!wait && has_counts_to_save) wait = idle_save_interval;
  const auto due =
      earliest({wait ? std::optional(loop_.now() + *wait) : std::nullopt, bench_.clock().stop_reached_at()});
  due ? timer_.set(*due) : timer_.cancel();
}

void Upkeep::on_timer() {
  bench_.carry_out_due(loop_.now());
  bench_.catch_up(loop_.now());
  if (state_ != nullptr) save_if_due(loop_.now());
  if (bench_.clock().was_held_back() && !std::exchange(has_warned_of_clock_, true)) {
    warn_unless_stuck(fmt::format(
        "the meters' formulas{} are too much work for a clock at {}, so the clock runs slower",
        bench_.scenario().steps().empty() ? "" : " and scenario", clock_speed_text(bench_.clock().speed())));
  }
  reschedule();
}

bool Upkeep::save() {
  bench_.catch_up(loop_.now());
  last_save_ = loop_.now();
  try {
    state_->save(bench_);
    failing_ = false;
  } catch (const InputError& error) {
    if (!std::exchange(failing_, true))
      warn_unless_stuck(fmt::format("{}; writes are refused until it can be saved", error.what()));
  }
  return !failing_;
}

void Upkeep::save_if_due(Instant now) {
  if (now - last_save_ >= std::chrono::seconds(1)) save();
}

// So that a kill sets back little that was read.
void Upkeep::observe(const Exchange& exchange) { save_if_due(exchange.request.at); }

}  // namespace metersim
