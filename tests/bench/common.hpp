#pragma once

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <termios.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

namespace bench {

using Bytes = std::vector<std::uint8_t>;

inline constexpr std::size_t tcp_request_size = 12;
inline constexpr std::size_t rtu_request_size = 8;

inline void require(bool condition, const char* complaint) {
  if (condition) return;
  std::fprintf(stderr, "%s\n", complaint);
  std::exit(1);
}

inline Bytes from_hex(const std::string& text) {
  Bytes bytes;
  for (std::size_t at = 0; at < text.size(); at += 2) {
    bytes.push_back(static_cast<std::uint8_t>(std::stoi(text.substr(at, 2), nullptr, 16)));
  }
  return bytes;
}

/// An address is a terminal's path, or a port on loopback.
inline bool is_terminal(const std::string& address) { return address.starts_with('/'); }

inline sockaddr_in loopback(const std::string& port) {
  return {AF_INET, htons(static_cast<std::uint16_t>(std::stoi(port))), {htonl(INADDR_LOOPBACK)}, {}};
}

inline int tcp_socket() {
  const int fd = ::socket(AF_INET, SOCK_STREAM, 0);
  const int on = 1;
  ::setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  ::setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  return fd;
}

inline void make_raw(int fd) {
  termios settings{};
  require(::tcgetattr(fd, &settings) == 0, "not a terminal");
  ::cfmakeraw(&settings);
  ::cfsetspeed(&settings, B9600);
  ::tcsetattr(fd, TCSANOW, &settings);
}

/// Events for `fd` will carry `key`.
inline void watch(int epoll, int fd, int key) {
  epoll_event event{EPOLLIN, {.fd = key}};
  require(::epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event) == 0, "cannot watch a descriptor");
}

}  // namespace bench
