#include "harness/trace/input.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "sim/base/error.hpp"

namespace metersim {

TraceInput::TraceInput(const std::string& path)
    : name_(path == "-" ? "standard input" : path), is_file_(path != "-"), file_(open_to_read(path)) {
  struct stat status {};
  if (::fstat(file_.get(), &status) == 0 && S_ISREG(status.st_mode))
    total_ = static_cast<std::uint64_t>(status.st_size);
}

TraceInput::TraceInput(std::string name, std::string bytes) : name_(std::move(name)), ahead_(std::move(bytes)) {}

std::size_t TraceInput::read_file(char* out, std::size_t size) {
  ssize_t got = 0;
  while (file_ && (got = ::read(file_.get(), out, size)) < 0) {
    if (errno != EINTR) throw_system_error(name_ + ": cannot read");
  }
  if (got == 0) file_ = Fd();  // A terminal would wait again after its end.
  done_ += static_cast<std::uint64_t>(got);
  if (on_progress) on_progress(done_, total_);
  return static_cast<std::size_t>(got);
}

std::string_view TraceInput::peek(std::size_t size) {
  // Captures are taken in tiny pieces, and each would cost a system call. A read does not wait for the whole block.
  constexpr std::size_t block = 65536;
  while (file_ && ahead_.size() - used_ < size) {
    ahead_.erase(0, std::exchange(used_, 0));
    std::string more(block, '\0');
    ahead_.append(more, 0, read_file(more.data(), more.size()));
  }
  return std::string_view(ahead_).substr(used_, size);
}

std::size_t TraceInput::read(char* out, std::size_t size) {
  if (used_ == ahead_.size()) return read_file(out, size);
  const std::size_t copied = ahead_.copy(out, size, used_);
  used_ += copied;
  return copied;
}

}  // namespace metersim
