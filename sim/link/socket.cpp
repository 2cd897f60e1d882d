#include "sim/link/socket.hpp"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <memory>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Addresses = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

Addresses resolve(const Endpoint& endpoint, Transport transport) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV,
                       .ai_socktype = transport == Transport::udp ? SOCK_DGRAM : SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = ::getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found)) {
    throw InputError(fmt::format("{}: {}", to_text(endpoint), ::gai_strerror(error)));
  }
  return {found, ::freeaddrinfo};
}

/// Many masters and meters know only IPv4.
const addrinfo* prefer_ipv4(const Addresses& addresses) {
  for (const addrinfo* address = addresses.get(); address != nullptr; address = address->ai_next) {
    if (address->ai_family == AF_INET) return address;
  }
  return addresses.get();
}

}  // namespace

Endpoint parse_endpoint(std::string_view text) {
  Endpoint endpoint;
  const std::size_t colon = text.rfind(':');
  const auto port = parse_integer(colon == std::string_view::npos ? text : text.substr(colon + 1));
  if (!port || *port < 0 || *port > UINT16_MAX) {
    throw InputError(fmt::format("\"{}\" is not [HOST:]PORT with a port from 0 to 65535", text));
  }
  endpoint.port = static_cast<std::uint16_t>(*port);
  if (colon != std::string_view::npos && colon > 0) {
    const std::string_view host = text.substr(0, colon);
    endpoint.host = host.starts_with('[') && host.ends_with(']') ? host.substr(1, host.size() - 2) : host;
  }
  return endpoint;
}

std::string to_text(const Endpoint& endpoint) {
  const bool bracketed = endpoint.host.find(':') != std::string::npos;
  return fmt::format("{}:{}", bracketed ? "[" + endpoint.host + "]" : endpoint.host, endpoint.port);
}

Fd connect_to(const Endpoint& endpoint, Duration timeout, Transport transport) {
  const Addresses addresses = resolve(endpoint, transport);
  const timeval limit{timeout.count() / 1'000'000, timeout.count() % 1'000'000};
  // A UDP socket connects whether or not anything is there, so its first address is the only one tried.
  const addrinfo* address = transport == Transport::udp ? prefer_ipv4(addresses) : addresses.get();
  for (; address != nullptr; address = address->ai_next) {
    Fd socket(::socket(address->ai_family, address->ai_socktype | SOCK_CLOEXEC, 0));
    if (!socket) continue;
    ::setsockopt(socket.get(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    if (transport == Transport::tcp) enable_option(socket, IPPROTO_TCP, TCP_NODELAY);
    if (::connect(socket.get(), address->ai_addr, address->ai_addrlen) == 0) return socket;
    if (errno == EINTR) break;  // A signal must not wait for the other addresses.
  }
  if (errno == EINPROGRESS) errno = ETIMEDOUT;
  throw_system_error("cannot connect to " + to_text(endpoint));
}

Fd bind_to(const Endpoint& endpoint, Transport transport) {
  const Addresses addresses = resolve(endpoint, transport);
  const addrinfo* address = prefer_ipv4(addresses);
  const std::string failure = "cannot listen on " + to_text(endpoint);
  Fd socket(::socket(address->ai_family, address->ai_socktype | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) throw_system_error(failure);
  // On UDP this would let two programs share the port, and split its requests between them.
  if (transport == Transport::tcp) enable_option(socket, SOL_SOCKET, SO_REUSEADDR);
  if (::bind(socket.get(), address->ai_addr, address->ai_addrlen) == 0) return socket;
  if (errno != EADDRINUSE) throw_system_error(failure);
  throw InputError(failure + ": the port is already in use; port 0 picks a free one");
}

std::string local_address(const Fd& socket) {
  sockaddr_storage storage{};
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  ::getsockname(socket.get(), address, &size);
  ::getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(), NI_NUMERICHOST | NI_NUMERICSERV);
  return to_text(Endpoint{host.data(), static_cast<std::uint16_t>(parse_integer(port.data()).value_or(0))});
}

void enable_option(const Fd& socket, int level, int option) {
  const int on = 1;
  ::setsockopt(socket.get(), level, option, &on, sizeof on);
}

}  // namespace metersim
