#include "sim/link/link.hpp"

#include <map>

#include "sim/base/error.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/line_sink.hpp"
#include "sim/link/listener.hpp"
#include "sim/link/pty.hpp"
#include "sim/link/stream.hpp"
#include "sim/link/tty.hpp"
#include "sim/link/udp.hpp"

namespace metersim {
namespace {

class TcpLink final : public Link {
 public:
  TcpLink(Loop& loop, const LinkSpec& spec, Responder& responder)
      : loop_(loop),
        kind_(spec.kind),
        responder_(responder),
        listener_(loop, parse_endpoint(spec.address), [this](Fd socket) { return admit(std::move(socket)); }) {}

  [[nodiscard]] LinkKind kind() const override { return kind_; }
  [[nodiscard]] const std::string& address() const override { return listener_.address(); }

 private:
  bool admit(Fd socket) {
    if (streams_.size() >= limits::connections) return false;
    const std::uint64_t key = ++admitted_;
    streams_.try_emplace(key, loop_, std::move(socket), kind_, responder_,
                         Stream::Hooks{.closed = [this, key] { streams_.erase(key); }});
    return true;
  }

  Loop& loop_;
  LinkKind kind_;
  Responder& responder_;
  std::uint64_t admitted_ = 0;
  std::map<std::uint64_t, Stream> streams_;
  Listener listener_;
};

/// An existing device. If it goes away, as a USB adapter does, it is opened again when it is back.
class SerialLink final : public Link {
 public:
  SerialLink(Loop& loop, std::string device, Responder& responder, const LineSettings& line)
      : loop_(loop), device_(std::move(device)), responder_(responder), line_(line), retry_(loop, [this] {
          reopen();
        }) {
    open();
  }

  [[nodiscard]] LinkKind kind() const override { return LinkKind::serial; }
  [[nodiscard]] const std::string& address() const override { return device_; }

 private:
  static constexpr Duration retry_interval = std::chrono::milliseconds(500);

  void open() {
    const auto lost = [this] {
      warn_unless_stuck(device_ + ": the device has gone; waiting for it to come back");
      retry_.set(loop_.now() + retry_interval);
    };
    Fd device = open_serial(device_, line_);
    const auto follow = [this, fd = device.get()](const LineSettings& line) {
      try {
        configure_tty(fd, line, device_);
        line_ = line;
      } catch (const InputError& error) {
        warn_unless_stuck(error.what());
      }
    };
    stream_.emplace(loop_, std::move(device), LinkKind::serial, responder_,
                    Stream::Hooks{.follow_line = follow, .closed = lost});
  }

  void reopen() {
    try {
      open();
    } catch (const InputError&) {
      retry_.set(loop_.now() + retry_interval);
    }
  }

  Loop& loop_;
  std::string device_;
  Responder& responder_;
  LineSettings line_;
  Timer retry_;
  std::optional<Stream> stream_;
};

}  // namespace

std::unique_ptr<Link> open_fixed_link(Loop& loop, const LinkSpec& spec, Responder& responder,
                                      const LineSettings& line) {
  if (type_of(spec.kind).has_datagrams()) return open_udp(loop, spec, responder);
  if (type_of(spec.kind).is_socket()) return std::make_unique<TcpLink>(loop, spec, responder);
  if (spec.kind == LinkKind::serial) return std::make_unique<SerialLink>(loop, spec.address, responder, line);
  return open_pty(loop, spec.address, responder, line);
}

}  // namespace metersim
