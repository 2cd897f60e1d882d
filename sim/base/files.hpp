#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace metersim {

/// Owns a file descriptor.
class Fd {
 public:
  Fd() = default;
  explicit Fd(int fd) : fd_(fd) {}
  Fd(Fd&& other) noexcept : fd_(other.release()) {}
  Fd& operator=(Fd&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  Fd(const Fd&) = delete;
  Fd& operator=(const Fd&) = delete;
  ~Fd();

  [[nodiscard]] int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }
  int release() { return std::exchange(fd_, -1); }

 private:
  int fd_ = -1;
};

/// Opens a file, or standard input for "-". Like all here, throws an InputError that names the path.
Fd open_to_read(const std::string& path);

/// A file that is known to be writable, and keeps its content until the work begins: a failed start then spares it.
class ReservedOutput {
 public:
  explicit ReservedOutput(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] int fd() const { return file_.get(); }
  /// Empties the file and hands it over.
  Fd begin();

 private:
  std::string path_;
  Fd file_;
};

/// The bytes of a file of at most limits::file_bytes.
std::string read_file(const std::string& path);

/// read_file, decoded to UTF-8 from whatever it was saved as.
std::string read_text_file(const std::string& path);

/// False, with errno set, when not all of `data` could be written.
bool write_all(int fd, std::string_view data);

/// Whether `path` is one such as /dev/stdout. Its file is not this program's to empty or replace, only to write on.
bool names_own_descriptor(const std::string& path);

/// Where a file that does not exist yet would be made, even through symlinks that lead nowhere so far.
std::string place_of(const std::string& path);

enum class Durability : std::uint8_t { cached, on_disk };

/// Replaces a file in one step: a reader, or a crash, finds the old content or the new. A symlink stays one. A device,
/// a pipe or a descriptor of this process is written to.
void write_atomically(const std::string& path, std::string_view data, Durability durability = Durability::cached);

/// Removes what a process that was killed in write_atomically left beside `path`. No other may be writing it.
void remove_scratch_files(const std::string& path);

/// `path` as seen from the folder that holds the file `base`.
std::string resolve_beside(const std::string& base, const std::string& path);

/// A fresh private folder under TMPDIR, removed with its content on destruction.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string file(std::string_view name) const { return path_ + "/" + std::string(name); }

 private:
  std::string path_;
};

}  // namespace metersim
