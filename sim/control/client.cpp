#include "sim/control/client.hpp"

#include <sys/socket.h>

#include <utility>  // Before Asio: Boost 1.74 uses std::exchange without it.

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/control/guard.hpp"

namespace metersim {
namespace {

namespace beast = boost::beast;
using Parser = beast::http::response_parser<beast::http::string_body>;

constexpr std::chrono::seconds patience{30};

Endpoint parse_address(std::string_view address) {
  constexpr std::string_view scheme = "http://";
  address = trim(address);
  if (lower(address).starts_with(scheme)) address.remove_prefix(scheme.size());
  if (address.ends_with('/')) address.remove_suffix(1);
  if (address.find('/') != std::string_view::npos) {
    throw InputError(fmt::format("\"{}\" is not [HOST:]PORT or http://HOST:PORT", address));
  }
  return parse_endpoint(address);
}

bool send_all(const Fd& socket, std::string_view data) {
  while (!data.empty()) {
    const ssize_t sent = ::send(socket.get(), data.data(), data.size(), MSG_NOSIGNAL);
    if (sent < 0) return false;
    data.remove_prefix(static_cast<std::size_t>(sent));
  }
  return true;
}

bool receive(const Fd& socket, Parser& parser) {
  const timeval limit{patience.count(), 0};
  ::setsockopt(socket.get(), SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
  parser.eager(true);
  std::string input;
  std::array<char, 16384> block{};
  while (!parser.is_done()) {
    const ssize_t size = ::recv(socket.get(), block.data(), block.size(), 0);
    if (size <= 0) return false;
    input.append(block.data(), static_cast<std::size_t>(size));
    beast::error_code failure;
    input.erase(0, parser.put(boost::asio::buffer(input), failure));
    if (failure && failure != beast::http::error::need_more) return false;
  }
  return true;
}

}  // namespace

ControlClient::ControlClient(std::string_view address, std::string token)
    : endpoint_(parse_address(address)), token_(std::move(token)) {
  check_token(token_);
}

ControlClient::Reply ControlClient::call(std::string_view method, std::string_view target, std::string_view body) {
  const std::string address = to_text(endpoint_);
  const std::string request = fmt::format(
      "{} {} HTTP/1.1\r\nHost: {}\r\n{}Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{}", method, target,
      address, token_.empty() ? "" : "Authorization: Bearer " + token_ + "\r\n", body.size(), body);
  const Fd socket = connect_to(endpoint_, patience);
  Parser parser;
  if (!send_all(socket, request) || !receive(socket, parser) ||
      parser.get()[beast::http::field::content_type] != "application/json") {
    throw InputError(
        fmt::format("no answer from a control API at {}; is that the simulator's --control port?", address));
  }
  Reply reply{std::move(parser.get().body())};
  reply.json = json::parse(reply.text, address);
  if (parser.get().result() == beast::http::status::ok) return reply;
  const json::Value* message = reply.json.find("error");
  throw InputError(message != nullptr ? message->text
                                      : fmt::format("{}: HTTP status {}", address, parser.get().result_int()));
}

}  // namespace metersim
