#include "sim/control/profile_watch.hpp"

#include <sys/stat.h>

#include <utility>

#include "sim/base/format.hpp"

namespace metersim {
namespace {

constexpr Duration watch_interval = std::chrono::milliseconds(100);
constexpr Duration watch_retry_interval = std::chrono::milliseconds(500);

std::string stamp_of(const std::string& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return {};
  return fmt::format("{} {} {}.{}", status.st_ino, status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
}

}  // namespace

ProfileWatch::ProfileWatch(Loop& loop, Bench& bench, Upkeep& upkeep)
    : loop_(loop), bench_(bench), upkeep_(upkeep), loaded_(stamps()), seen_(loaded_), timer_(loop, [this] { look(); }) {
  bench.check_reloadable();
  if (loaded_.empty()) throw InputError("--watch needs a profile that is a file; a built-in one never changes");
  timer_.set(loop_.now() + watch_interval);
}

ProfileWatch::Stamps ProfileWatch::stamps() const {
  Stamps all;
  for (const std::string& path : bench_.profile_files()) all[path] = stamp_of(path);
  return all;
}

void ProfileWatch::look() {
  // An editor saves in several steps, so a file is read only once it has stayed the same between two looks.
  const Stamps before = std::exchange(seen_, stamps());
  if (seen_ == before && seen_ != loaded_) {
    reload();
  } else if (!error_.empty() && loop_.now() >= retry_at_) {
    retry_at_ = loop_.now() + watch_retry_interval;
    if (bench_.error_in_profiles() != error_) reload();
  }
  timer_.set(loop_.now() + watch_interval);
}

void ProfileWatch::reload() {
  bench_.carry_out_due(loop_.now());
  const bool has_failed = !bench_.reload(loop_.now()).error.empty();
  upkeep_.reschedule();
  // The mistake may lie in a file that the old profiles did not use, and that is therefore not watched.
  error_ = has_failed ? bench_.error_in_profiles() : "";
  retry_at_ = loop_.now() + watch_retry_interval;
  // A save during the reload must still count, so files that were watched before keep their old stamps.
  loaded_ = stamps();
  for (auto& [path, stamp] : loaded_) {
    if (seen_.contains(path)) stamp = seen_[path];
  }
}

}  // namespace metersim
