#include "sim/link/pty_symlink.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <tuple>

#include "sim/base/error.hpp"

namespace metersim {
namespace {

std::string target_of(const std::string& path) {
  std::array<char, 256> target{};
  const ssize_t size = ::readlink(path.c_str(), target.data(), target.size());
  return size < 0 ? std::string{} : std::string(target.data(), static_cast<std::size_t>(size));
}

/// A link to a pty that is gone, or whose number has since been given to a younger one.
bool is_stale(const std::string& path, const std::string& own_device) {
  const std::string target = target_of(path);
  if (!target.starts_with("/dev/pts/")) return false;
  struct stat link {};
  struct stat device {};
  if (target == own_device || ::stat(target.c_str(), &device) != 0) return true;
  return ::lstat(path.c_str(), &link) == 0 &&
         std::tie(device.st_ctim.tv_sec, device.st_ctim.tv_nsec) > std::tie(link.st_ctim.tv_sec, link.st_ctim.tv_nsec);
}

}  // namespace

PtySymlink::PtySymlink(std::string path, std::string device) : path_(std::move(path)), device_(std::move(device)) {
  if (is_stale(path_, device_)) ::unlink(path_.c_str());
  if (::symlink(device_.c_str(), path_.c_str()) == 0) return;
  if (errno != EEXIST) throw_system_error(path_ + ": cannot make the pty's link");
  const bool live = target_of(path_).starts_with("/dev/pts/");
  throw InputError(path_ + (live ? ": already in use as the link to a pty that is still open; choose another path"
                                 : ": already exists and is not a stale pty link, so it is left alone"));
}

PtySymlink::~PtySymlink() {
  if (target_of(path_) == device_) ::unlink(path_.c_str());
}

}  // namespace metersim
