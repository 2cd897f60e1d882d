#include "sim/control/guard.hpp"

#include <arpa/inet.h>

#include <algorithm>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

bool is_address(const std::string& host) {
  in6_addr address{};
  return ::inet_pton(AF_INET, host.c_str(), &address) == 1 || ::inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

bool is_loopback(const std::string& host) {
  return host == "localhost" || host == "::1" || (host.starts_with("127.") && is_address(host));
}

/// A Host header without its port, which forwarding may have changed.
std::string host_in(std::string_view header) {
  if (const std::size_t colon = header.rfind(':'); colon != std::string_view::npos) {
    if (parse_integer(header.substr(colon + 1))) header = header.substr(0, colon);
  }
  return lower(header.starts_with('[') && header.ends_with(']') ? header.substr(1, header.size() - 2) : header);
}

/// Its time depends only on the length of `given`. `secret` is not empty.
bool equal_in_constant_time(std::string_view given, std::string_view secret) {
  volatile std::size_t difference = given.size() ^ secret.size();
  for (std::size_t i = 0; i < given.size(); ++i) {
    difference = difference | static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
  }
  return difference == 0;
}

}  // namespace

void check_token(std::string_view token) {
  if (trim(token) != token || printable(token) != token) {
    throw InputError("the token must hold no control character, and no space at either end");
  }
}

Guard::Guard(std::string_view host, std::string token) : host_(lower(host)), token_(std::move(token)) {
  check_token(token_);
  if (token_.empty() && !is_loopback(host_)) {
    throw InputError(fmt::format(
        "the control API needs a token on {}, which is not a loopback address; give --token or set METERSIM_TOKEN",
        host));
  }
}

bool Guard::is_own_host(std::string_view header) const {
  const std::string host = host_in(header);
  if (host == host_ || is_loopback(host)) return true;
  // DNS rebinding needs a public name. An address is none, nor is a name with no dot, such as a container's.
  return !is_loopback(host_) && (is_address(host) || host.find('.') == std::string::npos);
}

bool Guard::has_token(std::string_view authorization) const {
  constexpr std::string_view scheme = "bearer ";
  return lower(authorization.substr(0, scheme.size())) == scheme &&
         equal_in_constant_time(trim(authorization.substr(scheme.size())), token_);
}

std::optional<http::Response> Guard::refusal(const http::Request& request) const {
  using http::Status;
  if (request.host && !is_own_host(*request.host)) {
    return http::error(Status::forbidden,
                       fmt::format("Host \"{}\" is not this server; use its address", *request.host));
  }
  if (request.origin && (!request.host || lower(*request.origin) != "http://" + lower(*request.host))) {
    return http::error(Status::forbidden, fmt::format("Origin \"{}\" is not this server", *request.origin));
  }
  if (token_.empty() || has_token(request.authorization)) return std::nullopt;
  const http::Target target(request.target);  // As the routes will read it, so that no spelling gets round this.
  if (target.path.empty() || target.path.front() != "v1") return std::nullopt;
  http::Response response = http::error(
      Status::unauthorized, request.authorization.empty()
                                ? "a token is needed: send \"Authorization: Bearer TOKEN\", or give ctl --token"
                                : "the token is wrong");
  response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

}  // namespace metersim
