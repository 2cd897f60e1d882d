#include "sim/control/http_server.hpp"

#include <utility>  // Before Asio: Boost 1.74 uses std::exchange without it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/control/limits.hpp"

namespace metersim::http {

namespace asio = boost::asio;
namespace beast = boost::beast;
using beast::http::field;
using boost::system::error_code;

namespace {

using Parser = beast::http::request_parser<beast::http::string_body>;

std::string copy_of(beast::string_view text) { return {text.data(), text.size()}; }

Request header_of(const Parser::value_type& message) {
  const auto optional = [&](field name) {
    return message.count(name) == 0 ? std::nullopt : std::optional(copy_of(message[name]));
  };
  return {.method = message.method() == beast::http::verb::head ? "GET" : copy_of(message.method_string()),
          .target = copy_of(message.target()),
          .host = optional(field::host),
          .origin = optional(field::origin),
          .authorization = copy_of(message[field::authorization])};
}

/// The header that tells where the body ends. A stream without chunks has none, and ends with the connection.
std::string length_header(const Response& response, bool knows_chunks) {
  if (!response.stream) return fmt::format("Content-Length: {}\r\n", response.body.size());
  return knows_chunks ? "Transfer-Encoding: chunked\r\n" : "";
}

std::string as_chunks(const Stream::Piece& piece) {
  const std::string chunk = piece.text.empty() ? "" : fmt::format("{:x}\r\n{}\r\n", piece.text.size(), piece.text);
  return piece.last ? chunk + "0\r\n\r\n" : chunk;
}

std::string head_of(const Response& response, bool keep_alive, bool knows_chunks) {
  const auto status = static_cast<unsigned>(response.status);
  std::string text = fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\n{}Connection: {}\r\n"
      "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n",
      status, copy_of(obsolete_reason(beast::http::int_to_status(status))), response.content_type,
      length_header(response, knows_chunks), keep_alive ? "keep-alive" : "close");
  for (const auto& [name, value] : response.headers) text += fmt::format("{}: {}\r\n", name, value);
  return text + "\r\n";
}

/// What to tell a client whose request could not be read; nothing if it has gone.
std::optional<Response> complaint_about(const error_code& failure) {
  using Failure = beast::http::error;
  if (failure == Failure::body_limit || failure == Failure::buffer_overflow) {
    return error(Status::too_large, fmt::format("the limit on a body is {} bytes", limits::http_body_bytes));
  }
  if (failure == Failure::header_limit) {
    return error(Status::header_too_large, fmt::format("the limit on a header is {} bytes", limits::http_header_bytes));
  }
  if (failure == Failure::end_of_stream || failure.category() != make_error_code(Failure::bad_method).category()) {
    return std::nullopt;
  }
  return error(Status::bad_request, "not an HTTP request: " + failure.message());
}

/// No request may take the emulator down.
std::optional<Response> contain(const std::function<std::optional<Response>()>& work) {
  try {
    return work();
  } catch (const InputError& failure) {
    return error(Status::bad_request, failure.what());
  } catch (const std::exception& failure) {
    return error(Status::internal_error, failure.what());
  }
}

}  // namespace

/// One connection. Each step starts one operation and names the step that follows it.
class Server::Conversation : public std::enable_shared_from_this<Conversation> {
 public:
  Conversation(Server& server, asio::ip::tcp::socket socket)
      : server_(server),
        socket_(std::move(socket)),
        deadline_(server.loop_, [this] { end(); }),
        pause_(server.loop_, [this] { send_piece(); }) {}

  void read_header() {
    parser_ = std::make_unique<Parser>();
    parser_->header_limit(limits::http_header_bytes);
    parser_->body_limit(limits::http_body_bytes);
    allow(limits::http_idle);
    beast::http::async_read_header(socket_, input_, *parser_, then(&Conversation::screen));
  }

  /// No step runs after this, so the server may go away.
  void hang_up() {
    error_code ignored;
    std::ignore = socket_.close(ignored);
    deadline_.cancel();
    pause_.cancel();
  }

  void wake() {
    if (stream_ && !std::exchange(woken_, true) && pausing_) pause_.set(soonest_);
  }

 private:
  using Step = void (Conversation::*)();

  std::function<void(const error_code&, std::size_t)> then(Step step) {
    return [self = shared_from_this(), step](const error_code& failure, std::size_t) {
      if (!self->socket_.is_open()) return;
      failure ? self->fail(failure) : std::invoke(step, *self);
    };
  }

  /// A client of HTTP/1.0 knows neither chunks nor "100 Continue".
  [[nodiscard]] bool is_http_1_1() const { return parser_->get().version() >= 11; }

  void allow(Duration time) { deadline_.set(server_.loop_.now() + time); }

  void send(std::string text, Step next) {
    output_ = std::move(text);
    allow(limits::http_transfer);
    asio::async_write(socket_, asio::buffer(output_), then(next));
  }

  void screen() {
    request_ = header_of(parser_->get());
    if (const auto refusal = contain([this] { return server_.handler_.refusal(request_); })) {
      respond(*refusal, parser_->is_done() && parser_->keep_alive());
    } else if (parser_->is_done()) {
      answer();
    } else if (is_http_1_1() && beast::iequals(parser_->get()[field::expect], "100-continue")) {
      send("HTTP/1.1 100 Continue\r\n\r\n", &Conversation::read_body);
    } else {
      read_body();
    }
  }

  void read_body() {
    allow(limits::http_transfer);
    beast::http::async_read(socket_, input_, *parser_, then(&Conversation::answer));
  }

  void answer() {
    request_.body = std::move(parser_->get().body());
    const auto response = contain([this] { return server_.handler_.handle(request_); });
    if (response) respond(*response, parser_->keep_alive());
  }

  void respond(const Response& response, bool keep_alive) {
    const bool head_only = parser_->get().method() == beast::http::verb::head;
    if (response.stream && !head_only) {
      stream_ = response.stream;
      send(head_of(response, false, is_http_1_1()), &Conversation::send_piece);
      discard_input();  // Notices when the client goes.
      return;
    }
    send(head_of(response, keep_alive, is_http_1_1()) + (head_only ? "" : response.body),
         keep_alive ? &Conversation::read_header : &Conversation::finish);
  }

  void send_piece() {
    const Instant now = server_.loop_.now();
    Stream::Piece piece;
    const auto failure = contain([&] {
      piece = stream_->next(now);
      return std::nullopt;
    });
    if (failure) {
      send("", &Conversation::stop_sending);  // With no last chunk, the client can tell.
      return;
    }
    soonest_ = now + piece.soonest;
    latest_ = now + piece.latest;
    woken_ = pausing_ = false;
    server_.streams_asleep_ = true;
    send(is_http_1_1() ? as_chunks(piece) : piece.text,
         piece.last ? &Conversation::stop_sending : &Conversation::pause);
  }

  void pause() {
    deadline_.cancel();
    pausing_ = true;
    pause_.set(woken_ ? soonest_ : latest_);
  }

  void stop_sending() {
    error_code ignored;
    std::ignore = socket_.shutdown(asio::socket_base::shutdown_send, ignored);
  }

  /// Closing with input unread would reset the connection, and the client might never see the response.
  void finish() {
    stop_sending();
    discard_input();
  }

  void discard_input() { socket_.async_read_some(asio::buffer(discarded_), then(&Conversation::discard_input)); }

  void fail(const error_code& failure) {
    const auto complaint = complaint_about(failure);
    complaint ? respond(*complaint, false) : end();
  }

  void end() {
    hang_up();
    server_.conversations_.erase(shared_from_this());
  }

  Server& server_;
  asio::ip::tcp::socket socket_;
  Timer deadline_;
  Timer pause_;
  beast::flat_buffer input_{limits::http_body_bytes};
  std::unique_ptr<Parser> parser_;
  Request request_;
  std::string output_;
  std::array<char, 4096> discarded_{};
  std::shared_ptr<Stream> stream_;
  Instant soonest_{};
  Instant latest_{};
  bool woken_ = false;
  bool pausing_ = false;
};

Server::Server(Loop& loop, const Endpoint& endpoint, Handler& handler)
    : loop_(loop),
      handler_(handler),
      listener_(loop, endpoint, [this](Fd socket) { return admit(std::move(socket)); }) {}

Server::~Server() {
  for (const auto& conversation : conversations_) conversation->hang_up();
}

void Server::wake_streams() {
  if (!std::exchange(streams_asleep_, false)) return;
  for (const auto& conversation : conversations_) conversation->wake();
}

bool Server::admit(Fd socket) {
  if (conversations_.size() >= limits::http_connections) return false;
  asio::ip::tcp::socket stream(loop_.context());
  error_code failure;
  std::ignore = stream.assign(asio::ip::tcp::v4(), socket.get(), failure);  // The family matters only for addresses.
  if (failure) return false;
  socket.release();
  const auto conversation = std::make_shared<Conversation>(*this, std::move(stream));
  conversations_.insert(conversation);
  conversation->read_header();
  return true;
}

}  // namespace metersim::http
