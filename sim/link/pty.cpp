#include "sim/link/pty.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <cstdlib>

#include "sim/base/error.hpp"
#include "sim/link/open_watch.hpp"
#include "sim/link/pty_symlink.hpp"
#include "sim/link/stream.hpp"
#include "sim/link/tty.hpp"

namespace metersim {
namespace {

/// The slave side is held open, as reads of the master side fail while nobody has it. That hides when masters come and
/// go, so their opens and closes are counted, and what one leaves unread is thrown away when it leaves.
class PtyLink final : public Link {
 public:
  PtyLink(Loop& loop, const std::string& path, Responder& responder, const LineSettings& line) {
    auto [master, device] = make_pty("cannot make a pty");
    master_ = master.get();
    slave_ = open_tty(device);  // With no lock, which is the master's to take.
    if (!slave_) throw_system_error(device + ": cannot open");
    configure_tty(slave_.get(), line, device);
    rearm_parity(master_);
    watch_.emplace(loop, device, [this] { on_last_close(); });
    stream_.emplace(loop, std::move(master), LinkKind::pty, responder,
                    Stream::Hooks{.before_input = [this] { before_input(); },
                                  .line = [this] { return line_; },
                                  .listening = [this] { return watch_->is_open(); }});
    symlink_.emplace(path, device);
  }

  [[nodiscard]] LinkKind kind() const override { return LinkKind::pty; }
  [[nodiscard]] const std::string& address() const override { return symlink_->path(); }

 private:
  void before_input() {
    watch_->catch_up();  // A master may have left, and the next one written, since the loop last looked.
    line_ = inspect_pty(master_);
  }

  void on_last_close() {
    stream_->restart();
    ::tcflush(slave_.get(), TCIFLUSH);
    if (watch_->is_open()) return;
    // What the kernel would have undone at the last close, had this side not been held open.
    ::ioctl(slave_.get(), TIOCNXCL);
    ::tcflow(slave_.get(), TCOON);
    rearm_parity(master_);
  }

  int master_ = -1;  ///< Owned by the stream.
  Fd slave_;
  std::optional<LineSettings> line_;
  std::optional<OpenWatch> watch_;
  std::optional<Stream> stream_;
  std::optional<PtySymlink> symlink_;
};

}  // namespace

NewPty make_pty(std::string_view failure, int flags) {
  Fd master(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | flags));
  std::array<char, 64> name{};
  if (!master || ::unlockpt(master.get()) != 0 || ::ptsname_r(master.get(), name.data(), name.size()) != 0)
    throw_system_error(failure);
  return {std::move(master), name.data()};
}

std::unique_ptr<Link> open_pty(Loop& loop, const std::string& path, Responder& responder, const LineSettings& line) {
  return std::make_unique<PtyLink>(loop, path, responder, line);
}

}  // namespace metersim
