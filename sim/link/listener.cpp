#include "sim/link/listener.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cerrno>
#include <system_error>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/line_sink.hpp"

namespace metersim {
namespace {

Fd open_spare() { return Fd(::open("/dev/null", O_RDONLY | O_CLOEXEC)); }

}  // namespace

Listener::Listener(Loop& loop, const Endpoint& endpoint, std::function<bool(Fd)> admit)
    : loop_(loop),
      admit_(std::move(admit)),
      socket_(bind_to(endpoint, Transport::tcp)),
      rested_(loop, [this] { listen(); }) {
  // Accepted sockets inherit these. Keep-alive frees those whose master vanished.
  enable_option(socket_, IPPROTO_TCP, TCP_NODELAY);
  enable_option(socket_, SOL_SOCKET, SO_KEEPALIVE);
  const int idle_seconds = 60;
  ::setsockopt(socket_.get(), IPPROTO_TCP, TCP_KEEPIDLE, &idle_seconds, sizeof idle_seconds);
  if (::listen(socket_.get(), SOMAXCONN) != 0) throw_system_error("cannot listen on " + to_text(endpoint));
  address_ = local_address(socket_);
  listen();
}

void Listener::listen() {
  if (!spare_) spare_ = open_spare();
  watch_.emplace(loop_, socket_.get(), [this] { accept_all(); });
}

void Listener::accept_all() {
  constexpr int most_at_once = 64;  // So that a storm of connections cannot starve the masters being served.
  for (int i = 0; i < most_at_once; ++i) {
    Fd socket(::accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (socket) {
      if (!admit_(std::move(socket))) report_refusal("the limit on connections is reached");
      continue;
    }
    const int error = errno == EMFILE || errno == ENFILE ? turn_away() : errno;
    if (error == EAGAIN) return;
    if (error == EMFILE || error == ENFILE || error == ENOBUFS || error == ENOMEM) {
      rest(error);
      return;
    }
  }
}

int Listener::turn_away() {
  spare_ = Fd();
  const int error = Fd(::accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC)) ? 0 : errno;
  spare_ = open_spare();
  if (error == 0) report_refusal("no file descriptor is free (see ulimit -n)");
  return error;
}

void Listener::rest(int error) {
  report_refusal(std::generic_category().message(error));
  watch_.reset();
  rested_.set(loop_.now() + std::chrono::milliseconds(100));
}

void Listener::report_refusal(std::string_view cause) {
  if (last_report_ && loop_.now() - *last_report_ < std::chrono::seconds(10)) return;
  last_report_ = loop_.now();
  warn_unless_stuck(fmt::format("{}: refusing new connections: {}", address_, cause));
}

}  // namespace metersim
