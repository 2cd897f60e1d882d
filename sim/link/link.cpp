#include "sim/link/link.hpp"

#include <map>
#include <utility>

#include "sim/base/error.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/line_sink.hpp"
#include "sim/link/listener.hpp"
#include "sim/link/pty.hpp"
#include "sim/link/serial_device.hpp"
#include "sim/link/stream.hpp"
#include "sim/link/udp.hpp"
#include "sim/session/echo_guard.hpp"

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
  SerialLink(Loop& loop, LinkSpec spec, Responder& responder, const LineSettings& line)
      : loop_(loop),
        spec_(std::move(spec)),
        guard_(responder, {.is_declared = spec_.adapter.local_echo,
                           .now = [&loop] { return loop.now(); },
                           .remark = [this](std::string_view text) { remark(text); }}),
        line_(line),
        retry_(loop, [this] { reopen(); }) {
    open();
  }

  [[nodiscard]] LinkKind kind() const override { return LinkKind::serial; }
  [[nodiscard]] const std::string& address() const override { return spec_.address; }

 private:
  static constexpr Duration retry_interval = std::chrono::milliseconds(500);

  void remark(std::string_view text) const { warn_unless_stuck(spec_.address + ": " + std::string(text)); }

  void open() {
    device_.emplace(spec_, line_);
    stream_.emplace(loop_, device_->share(), LinkKind::serial, guard_,
                    Stream::Hooks{.device_line = [this] { return device_->line(); },
                                  .follow_line = [this](const LineSettings& line) { follow(line); },
                                  .closed = [this] { on_lost(); }});
  }

  void follow(const LineSettings& line) {
    try {
      device_->set_line(line);
      line_ = line;
    } catch (const InputError& error) {
      warn_unless_stuck(error.what());
    }
  }

  void on_lost() {
    device_.reset();  // While it is held, an adapter that comes back gets another name.
    remark("the device has gone; waiting for it to come back");
    last_refusal_.clear();
    retry_.set(loop_.now() + retry_interval);
  }

  void reopen() {
    try {
      open();
    } catch (const DeviceRefused& refusal) {
      if (std::exchange(last_refusal_, refusal.what()) != refusal.what()) warn_unless_stuck(last_refusal_);
      retry_.set(loop_.now() + retry_interval);
    } catch (const InputError&) {
      retry_.set(loop_.now() + retry_interval);
    }
  }

  Loop& loop_;
  LinkSpec spec_;
  EchoGuard guard_;
  LineSettings line_;
  Timer retry_;
  std::string last_refusal_;
  std::optional<SerialDevice> device_;
  std::optional<Stream> stream_;
};

}  // namespace

std::unique_ptr<Link> open_fixed_link(Loop& loop, const LinkSpec& spec, Responder& responder,
                                      const LineSettings& line) {
  if (type_of(spec.kind).has_datagrams()) return open_udp(loop, spec, responder);
  if (type_of(spec.kind).is_socket()) return std::make_unique<TcpLink>(loop, spec, responder);
  if (spec.kind == LinkKind::serial) return std::make_unique<SerialLink>(loop, spec, responder, line);
  return open_pty(loop, spec.address, responder, line);
}

}  // namespace metersim
