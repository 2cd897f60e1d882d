#include "sim/base/files.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <optional>

#include "sim/base/encoding.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view scratch_suffix = ".tmp";

/// Whether `name` is TARGET.PID.tmp, as write_atomically names its scratch files.
bool is_scratch_name(std::string_view name, const std::string& target) {
  if (!name.ends_with(scratch_suffix)) return false;
  name.remove_suffix(scratch_suffix.size());
  if (!name.starts_with(target + ".")) return false;
  const std::string_view process = name.substr(target.size() + 1);
  return !process.empty() && process.find_first_not_of("0123456789") == std::string_view::npos;
}

/// The number of the descriptor that `place` is, as /dev/fd/1 is 1.
std::optional<int> descriptor_at(const fs::path& place) {
  std::error_code unknown;
  if (!fs::equivalent(place.parent_path(), "/proc/self/fd", unknown)) return std::nullopt;
  const auto number = parse_integer(place.filename().string());
  const bool is_descriptor = number && std::in_range<int>(*number);
  return is_descriptor ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

/// Follows symlinks, even those that lead nowhere so far. It stops at a descriptor of this process, whose link shows
/// only the name that its file once had.
fs::path follow_links(const std::string& path) {
  constexpr int most_links = 40;
  std::error_code unknown;
  fs::path place = fs::absolute(path, unknown);
  for (int links = 0; links < most_links && fs::is_symlink(place, unknown) && !descriptor_at(place); ++links)
    place = place.parent_path() / fs::read_symlink(place, unknown);
  return place;
}

Fd open_to_write(const std::string& path) {
  // Opened anew, a redirected standard output would be written from its start, over what the program has printed.
  if (const auto fd = descriptor_at(follow_links(path))) return Fd(::fcntl(*fd, F_DUPFD_CLOEXEC, 0));
  return Fd(::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666));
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
  try {
    return to_utf8(raw, detect_encoding(raw));
  } catch (const UnknownEncoding& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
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

bool names_own_descriptor(const std::string& path) { return descriptor_at(follow_links(path)).has_value(); }

std::string place_of(const std::string& path) {
  const fs::path place = follow_links(path);
  std::error_code unknown;
  const fs::path resolved = fs::weakly_canonical(place, unknown);
  return unknown ? place : resolved;
}

void write_atomically(const std::string& path, std::string_view data, Durability durability) {
  struct stat old {};
  const bool exists = ::stat(path.c_str(), &old) == 0;
  const fs::path target = follow_links(path);
  const bool is_stream = (exists && !S_ISREG(old.st_mode)) || descriptor_at(target).has_value();
  if (is_stream) {
    if (!write_all(ReservedOutput(path).begin().get(), data)) throw_system_error(path + ": cannot write");
    return;
  }
  std::error_code unknown;
  if (fs::is_symlink(target, unknown)) throw InputError(path + ": cannot write: its symlinks make a loop");
  const std::string scratch = fmt::format("{}.{}{}", target.string(), ::getpid(), scratch_suffix);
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

void remove_scratch_files(const std::string& path) {
  const fs::path target = follow_links(path);
  std::error_code unreadable;
  for (fs::directory_iterator entry(target.parent_path() / ".", unreadable), end; entry != end;
       entry.increment(unreadable)) {
    if (is_scratch_name(entry->path().filename().string(), target.filename().string())) ::unlink(entry->path().c_str());
  }
}

ReservedOutput::ReservedOutput(std::string path) : path_(std::move(path)), file_(open_to_write(path_)) {
  if (!file_) throw_system_error(path_ + ": cannot write");
  if ((::fcntl(file_.get(), F_GETFL) & O_ACCMODE) == O_RDONLY) throw InputError(path_ + ": is open for reading only");
}

Fd ReservedOutput::begin() {
  if (names_own_descriptor(path_)) return std::move(file_);
  // A pipe or device has nothing to cut, and says EINVAL.
  if (::ftruncate(file_.get(), 0) != 0 && errno != EINVAL) throw_system_error(path_ + ": cannot write");
  return std::move(file_);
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
