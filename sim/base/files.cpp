#include "sim/base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <set>

#include "sim/base/encoding.hpp"
#include "sim/base/error.hpp"
#include "sim/base/limits.hpp"

namespace metersim {
namespace {

namespace fs = std::filesystem;

std::mutex inputs_mutex;
std::set<fs::path> inputs;

void remember_input(const std::string& path, int fd) {
  struct stat status {};
  if (::fstat(fd, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
    return;  // Files of /proc are empty.
  std::error_code unresolved;
  const std::lock_guard lock(inputs_mutex);
  inputs.insert(fs::absolute(path == "-" ? "/dev/stdin" : path, unresolved));
}

void sync_folder_of(const fs::path& file) {
  const Fd folder(::open((file.parent_path() / ".").c_str(), O_RDONLY | O_CLOEXEC));
  if (folder) ::fsync(folder.get());
}

}  // namespace

Fd::~Fd() {
  if (fd_ >= 0) ::close(fd_);
}

Fd open_to_read(const std::string& path) {
  Fd file(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) throw_system_error(path + ": cannot read");
  remember_input(path, file.get());
  return file;
}

bool was_read(const std::string& path) {
  std::error_code unknown;
  const std::lock_guard lock(inputs_mutex);
  return std::ranges::any_of(inputs, [&](const fs::path& input) { return fs::equivalent(input, path, unknown); });
}

Fd open_to_write(const std::string& path) {
  Fd file(::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  if (!file) throw_system_error(path + ": cannot write");
  return file;
}

std::string read_file(const std::string& path) {
  const Fd file = open_to_read(path);
  std::string content;
  std::array<char, 65536> block{};
  while (content.size() <= limits::file_bytes) {
    const ssize_t size = ::read(file.get(), block.data(), block.size());
    if (size == 0) return content;
    if (size > 0) content.append(block.data(), static_cast<std::size_t>(size));
    if (size < 0 && errno != EINTR) throw_system_error(path + ": cannot read");
  }
  throw InputError(fmt::format("{}: larger than the limit of {} MiB", path, limits::file_bytes / limits::mebibyte));
}

std::string read_text_file(const std::string& path) {
  const std::string raw = read_file(path);
  return to_utf8(raw, detect_encoding(raw));
}

bool write_all(int fd, std::string_view data) {
  while (!data.empty()) {
    const ssize_t size = ::write(fd, data.data(), data.size());
    if (size >= 0) {
      data.remove_prefix(static_cast<std::size_t>(size));
    } else if (errno == EAGAIN) {
      pollfd writable{fd, POLLOUT, 0};
      ::poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

void write_atomically(const std::string& path, std::string_view data, Durability durability) {
  struct stat old {};
  const bool exists = ::stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    if (!write_all(open_to_write(path).get(), data)) throw_system_error(path + ": cannot write");
    return;
  }
  std::error_code unresolved;
  fs::path target = fs::canonical(path, unresolved);  // Through a symlink, so that the link stays one.
  if (unresolved) target = path;
  const std::string scratch = fmt::format("{}.{}.tmp", target.string(), ::getpid());
  const Fd file(::open(scratch.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666));
  if (!file) throw_system_error(path + ": cannot write");
  if (exists) ::fchmod(file.get(), old.st_mode & 0777);
  const bool durable = durability == Durability::on_disk;
  if (!write_all(file.get(), data) || (durable && ::fsync(file.get()) != 0) ||
      ::rename(scratch.c_str(), target.c_str()) != 0) {
    const int cause = errno;
    ::unlink(scratch.c_str());
    errno = cause;
    throw_system_error(path + ": cannot write");
  }
  if (durable) sync_folder_of(target);
}

std::string resolve_beside(const std::string& base, const std::string& path) {
  return (fs::path(base).parent_path() / path).string();
}

TemporaryFolder::TemporaryFolder() {
  const char* root = std::getenv("TMPDIR");
  path_ = fmt::format("{}/metersim-XXXXXX", root != nullptr && *root != '\0' ? root : "/tmp");
  if (::mkdtemp(path_.data()) == nullptr) throw_system_error(path_ + ": cannot make a temporary folder");
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace metersim
