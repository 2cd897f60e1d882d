#pragma once

#include <array>
#include <compare>

#include "harness/trace/capture/link_type.hpp"
#include "sim/base/bytes.hpp"

namespace metersim::capture {

struct Endpoint {
  std::array<std::uint64_t, 2> address{};  ///< As in the packet. IPv4 takes the first four bytes.
  std::uint16_t port = 0;
  bool is_ipv6 = false;

  auto operator<=>(const Endpoint&) const = default;
};

/// "10.0.0.2:502", "[fd00::2]:502"
std::string to_text(const Endpoint& endpoint);

/// What a packet carries for TCP or UDP. It points into the packet.
struct Packet {
  enum class Kind : std::uint8_t { other, tcp, udp, unreadable };

  Kind kind = Kind::other;   ///< `unreadable` is TCP or UDP whose header is cut off or impossible.
  bool is_fragment = false;  ///< Of a TCP or UDP packet. Only the first has that kind.
  Endpoint from;
  Endpoint to;
  std::uint32_t sequence = 0;
  std::optional<std::uint32_t> acknowledged;
  bool syn = false;
  bool fin = false;
  bool reset = false;
  ByteView payload;
  std::size_t snapped = 0;  ///< Bytes of payload that the capture left out.
};

bool is_known_link(LinkType link_type);

/// `left_out` is how much longer than `bytes` the packet was on the wire.
Packet dissect(LinkType link_type, ByteView bytes, std::size_t left_out);

}  // namespace metersim::capture
