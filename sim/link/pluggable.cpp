// A link that its sessions can unplug.

#include <utility>

#include "sim/base/error.hpp"
#include "sim/base/line_sink.hpp"
#include "sim/link/link.hpp"
#include "sim/link/socket.hpp"

namespace metersim {
namespace {

class PluggableLink final : public Link, private Responder, private Plug {
 public:
  PluggableLink(Loop& loop, LinkSpec spec, Responder& responder, const LineSettings& line)
      : loop_(loop), spec_(std::move(spec)), responder_(responder), line_(line) {
    if (spec_.kind == LinkKind::pty && spec_.address.empty()) spec_.address = folder_.emplace().file("pty");
    link_ = open_fixed_link(loop_, spec_, *this, line_);
    spec_.address = link_->address();
  }

  [[nodiscard]] LinkKind kind() const override { return spec_.kind; }
  [[nodiscard]] const std::string& address() const override { return spec_.address; }

 private:
  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override {
    return responder_.open({connection.link, connection.number, this}, peer);
  }

  void pull(Duration outage) override {
    vanish_.set(loop_.now());
    back_at_ = loop_.now() + outage;
  }

  void vanish() {
    link_.reset();
    return_.set(back_at_);
    if (!type_of(kind()).is_socket()) return;
    // A port that is bound and does not listen refuses masters, and cannot be given to another program meanwhile.
    try {
      reserved_port_ = bind_to(parse_endpoint(spec_.address), type_of(kind()).transport);
    } catch (const InputError& error) {
      warn_unless_stuck(error.what());
    }
  }

  void come_back() {
    constexpr Duration retry_interval = std::chrono::milliseconds(500);
    reserved_port_ = Fd();
    try {
      link_ = open_fixed_link(loop_, spec_, *this, line_);
      is_overdue_ = false;
    } catch (const InputError& error) {
      if (!std::exchange(is_overdue_, true))
        warn_unless_stuck("the unplugged link cannot return yet: " + std::string(error.what()));
      return_.set(loop_.now() + retry_interval);
    }
  }

  Loop& loop_;
  LinkSpec spec_;
  Responder& responder_;
  LineSettings line_;
  Instant back_at_{};
  bool is_overdue_ = false;
  Timer vanish_{loop_, [this] { vanish(); }};
  Timer return_{loop_, [this] { come_back(); }};
  std::optional<TemporaryFolder> folder_;  ///< For a pty that was given no path.
  Fd reserved_port_;
  std::unique_ptr<Link> link_;  ///< Null while it is unplugged.
};

}  // namespace

std::unique_ptr<Link> open_link(Loop& loop, const LinkSpec& spec, Responder& responder, const LineSettings& line) {
  return std::make_unique<PluggableLink>(loop, spec, responder, line);
}

}  // namespace metersim
