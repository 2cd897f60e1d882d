#include "sim/link/stream.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <utility>  // Before Asio: Boost 1.74 uses std::exchange without it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/basic_stream_descriptor.hpp>

#include "sim/base/limits.hpp"
#include "sim/session/overrun.hpp"

namespace metersim {

namespace asio = boost::asio;
using boost::system::error_code;

class Stream::Driver final : public Peer, public std::enable_shared_from_this<Driver> {
 public:
  Driver(Loop& loop, Fd fd, LinkKind link, Responder& responder, Hooks hooks)
      : loop_(loop),
        descriptor_(loop.context(), fd.release()),
        link_(link),
        responder_(responder),
        hooks_(std::move(hooks)),
        timer_(loop, [this] { on_timer(); }) {
    descriptor_.non_blocking(true);
  }

  void start() {
    begin_session();
    read();
  }

  void restart() {
    end_session();
    output_.clear();
    begin_session();
  }

  /// Ends everything without telling the owner.
  void abandon() {
    hooks_ = {};
    close();
  }

  void send(ByteView bytes) override {
    if (type_of(link_).has_datagrams()) return send_datagram(bytes);
    // A socket stops being read instead. A terminal overruns, as a UART does when nobody reads it.
    if (!is_socket() && output_.size() >= limits::queued_reply_bytes) {
      overrun_.give("unread");
    } else if (!hangup_) {
      append(output_, bytes);
    }
    if (!in_session_) after_foreign_call();
  }

  void hang_up(Hangup how) override {
    if (type_of(link_).can_hang_up()) hangup_ = how;
    if (!in_session_) after_foreign_call();
  }

  [[nodiscard]] std::optional<LineSettings> line() const override { return hooks_.line ? hooks_.line() : std::nullopt; }

  [[nodiscard]] std::optional<LineSettings> device_line() const override {
    return hooks_.device_line ? std::optional(hooks_.device_line()) : std::nullopt;
  }

  void follow_line(const LineSettings& line) override {
    if (!hooks_.follow_line) return;
    new_line_ = line;
    if (!in_session_) after_foreign_call();
  }

 private:
  [[nodiscard]] bool is_socket() const { return type_of(link_).is_socket(); }

  /// The error that an earlier datagram drew, such as a closed port, may come to a write in place of a read.
  void send_datagram(ByteView bytes) {
    if (::send(descriptor_.native_handle(), bytes.data(), bytes.size(), 0) >= 0 || errno == EAGAIN) return;
    loop_.post([self = shared_from_this()] { self->close(); });
  }

  template <typename Call>
  void call_session(const Call& call) {
    const bool nested = std::exchange(in_session_, true);
    call();
    in_session_ = nested;
  }

  void begin_session() {
    const Connection connection = new_connection(link_);
    overrun_ = OverrunNotice(connection);
    call_session([&] { session_ = responder_.open(connection, *this); });
    if (!output_.empty() || hangup_ || session_->deadline()) after_foreign_call();
  }

  void end_session() {
    call_session([&] {
      if (session_ && !input_ended_) session_->end_of_input(loop_.now());
      session_.reset();
    });
  }

  /// The session was used by someone else, such as the other side of a proxy, who must not see it vanish meanwhile.
  void after_foreign_call() {
    if (std::exchange(proceed_posted_, true)) return;
    loop_.post([self = shared_from_this()] {
      self->proceed_posted_ = false;
      self->proceed();
    });
  }

  void read() {
    reading_ = true;
    descriptor_.async_read_some(
        asio::buffer(input_),
        [self = shared_from_this()](const error_code& error, std::size_t size) { self->on_read(error, size); });
  }

  void on_read(const error_code& error, std::size_t size) {
    reading_ = false;
    if (!session_) return;
    const bool is_empty_datagram = error == asio::error::eof && type_of(link_).has_datagrams();
    if (is_empty_datagram) return read();
    if (error && (error != asio::error::eof || !is_socket())) {
      close();
      return;
    }
    if (hooks_.before_input) hooks_.before_input();
    input_ended_ = error.failed();
    call_session([&] {
      input_ended_ ? session_->end_of_input(loop_.now()) : session_->receive(ByteView(input_).first(size), loop_.now());
    });
    proceed();
  }

  void on_timer() {
    const auto self = shared_from_this();
    armed_.reset();
    if (session_) call_session([&] { session_->wake(loop_.now()); });
    proceed();
  }

  /// False when the peer has gone.
  bool flush() {
    if (hooks_.listening && !hooks_.listening()) output_.clear();
    if (output_.empty() || awaiting_room_) return true;
    const int fd = descriptor_.native_handle();
    const ssize_t size = is_socket() ? ::send(fd, output_.data(), output_.size(), MSG_NOSIGNAL)
                                     : ::write(fd, output_.data(), output_.size());
    if (size < 0 && errno != EAGAIN && errno != EINTR) return false;
    output_.erase(output_.begin(), output_.begin() + std::max<ssize_t>(size, 0));
    if (output_.empty()) return true;
    awaiting_room_ = true;
    descriptor_.async_wait(asio::posix::descriptor_base::wait_write, [self = shared_from_this()](const error_code&) {
      self->awaiting_room_ = false;
      self->proceed();
    });
    return true;
  }

  /// Does whatever is next after the session has run.
  void proceed() {
    if (!session_) return;
    const auto deadline = session_->deadline();
    if (!flush() || (output_.empty() && (hangup_ || (input_ended_ && !deadline)))) {
      close();
      return;
    }
    if (new_line_ && output_.empty()) {
      hooks_.follow_line(*new_line_);
      new_line_.reset();
    }
    // While a socket is not read, the rest of a request may be waiting in it, so the session must not time it out.
    const bool held_up = is_socket() && !output_.empty();
    if (!reading_ && !input_ended_ && !held_up) read();
    arm(held_up ? std::nullopt : deadline);
  }

  void arm(std::optional<Instant> deadline) {
    if (std::exchange(armed_, deadline) != deadline) deadline ? timer_.set(*deadline) : timer_.cancel();
  }

  void close() {
    if (!descriptor_.is_open()) return;
    if (hangup_ == Hangup::reset) {
      const linger at_once{1, 0};
      ::setsockopt(descriptor_.native_handle(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    }
    error_code ignored;
    static_cast<void>(descriptor_.close(ignored));
    end_session();
    timer_.cancel();
    if (const auto closed = std::exchange(hooks_.closed, {})) closed();
  }

  Loop& loop_;
  asio::posix::basic_stream_descriptor<asio::io_context::executor_type> descriptor_;
  LinkKind link_;
  Responder& responder_;
  Hooks hooks_;
  Timer timer_;
  std::unique_ptr<Session> session_;
  std::optional<Instant> armed_;
  std::optional<Hangup> hangup_;
  std::optional<LineSettings> new_line_;
  bool in_session_ = false;
  bool reading_ = false;
  bool awaiting_room_ = false;
  bool input_ended_ = false;
  bool proceed_posted_ = false;
  OverrunNotice overrun_;
  Bytes output_;
  /// Room for 256 pipelined reads. It is half of what a connection costs, and there may be thousands.
  std::array<std::uint8_t, 3072> input_{};
};

Stream::Stream(Loop& loop, Fd fd, LinkKind link, Responder& responder, Hooks hooks)
    : driver_(std::make_shared<Driver>(loop, std::move(fd), link, responder, std::move(hooks))) {
  driver_->start();
}

Stream::~Stream() { driver_->abandon(); }

void Stream::restart() { driver_->restart(); }

}  // namespace metersim
