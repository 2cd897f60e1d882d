#include "harness/trace/capture/packet.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <cstring>

namespace metersim::capture {
namespace {

constexpr std::size_t ipv4_header_size = 20;
constexpr std::size_t ipv6_header_size = 40;
constexpr std::size_t tcp_header_size = 20;
constexpr std::size_t udp_header_size = 8;

struct Link {
  LinkType type{};
  std::size_t header_size = 0;
  std::optional<std::size_t> ether_type_at;
};

constexpr std::array<Link, 9> links{{{LinkType::ethernet, 14, 12},
                                     {LinkType::linux_cooked, 16, 14},
                                     {LinkType::linux_cooked_2, 20, 0},
                                     {LinkType::bsd_loopback, 4, {}},
                                     {LinkType::openbsd_loopback, 4, {}},
                                     {LinkType::raw_ip, 0, {}},
                                     {LinkType::linux_raw_ip, 0, {}},
                                     {LinkType::ipv4, 0, {}},
                                     {LinkType::ipv6, 0, {}}}};

/// What an IP packet carries: the bytes captured, and how many there were.
struct Body {
  ByteView bytes;
  std::size_t size = 0;

  [[nodiscard]] Body after(std::size_t header) const {
    return {bytes.subspan(std::min(header, bytes.size())), size - std::min(header, size)};
  }
  /// Drops a link's padding and trailer.
  [[nodiscard]] Body first(std::size_t most) const {
    return {bytes.first(std::min(most, bytes.size())), std::min(most, size)};
  }
};

std::uint32_t long_at(ByteView bytes, std::size_t offset) {
  return std::uint32_t{word_at(bytes, offset)} << 16 | word_at(bytes, offset + 2);
}

/// Empty unless the frame holds IP.
Body strip_link(const Link& link, Body frame) {
  Body body = frame.after(link.header_size);
  if (body.bytes.empty() || !link.ether_type_at) return body;
  std::uint16_t type = word_at(frame.bytes, *link.ether_type_at);
  while ((type == 0x8100 || type == 0x88A8 || type == 0x9100) && body.bytes.size() >= 4) {  // VLAN tags
    type = word_at(body.bytes, 2);
    body = body.after(4);
  }
  return type == 0x0800 || type == 0x86DD ? body : Body{};
}

void read_transport(Packet& packet, std::uint8_t protocol, Body body, bool is_later_fragment) {
  const bool tcp = protocol == IPPROTO_TCP;
  if (!tcp && protocol != IPPROTO_UDP) packet.is_fragment = false;
  if ((!tcp && protocol != IPPROTO_UDP) || is_later_fragment) return;
  packet.kind = Packet::Kind::unreadable;
  const ByteView header = body.bytes;
  if (header.size() < (tcp ? tcp_header_size : udp_header_size)) return;
  const std::size_t header_size = tcp ? (header[12] >> 4) * std::size_t{4} : udp_header_size;
  if (tcp && (header_size < tcp_header_size || header_size > body.size)) return;
  packet.kind = tcp ? Packet::Kind::tcp : Packet::Kind::udp;
  packet.from.port = word_at(header, 0);
  packet.to.port = word_at(header, 2);
  if (tcp) {
    packet.sequence = long_at(header, 4);
    packet.fin = (header[13] & 0x01) != 0;
    packet.syn = (header[13] & 0x02) != 0;
    packet.reset = (header[13] & 0x04) != 0;
    if ((header[13] & 0x10) != 0) packet.acknowledged = long_at(header, 8);
  }
  const Body payload = body.after(header_size);
  packet.payload = payload.bytes;
  packet.snapped = payload.size - payload.bytes.size();
}

void read_addresses(Packet& packet, ByteView both) {
  const std::size_t size = both.size() / 2;
  std::memcpy(packet.from.address.data(), both.data(), size);
  std::memcpy(packet.to.address.data(), &both[size], size);
  packet.from.is_ipv6 = packet.to.is_ipv6 = size == sizeof(in6_addr);
}

void read_ipv4(Packet& packet, Body body) {
  const ByteView header = body.bytes;
  const std::size_t header_size = (header[0] & 0x0FU) * std::size_t{4};
  if (header_size < ipv4_header_size) return;
  read_addresses(packet, header.subspan(12, 8));
  // The length is 0 where the network card is left to cut the packet up.
  if (const std::size_t total = word_at(header, 2); total != 0) body = body.first(total);
  packet.is_fragment = (word_at(header, 6) & 0x3FFF) != 0;
  read_transport(packet, header[9], body.after(header_size), (word_at(header, 6) & 0x1FFF) != 0);
}

/// 0 when `type` is not an extension header.
std::size_t extension_size(std::uint8_t type, ByteView header) {
  switch (type) {
    case IPPROTO_HOPOPTS:
    case IPPROTO_ROUTING:
    case IPPROTO_DSTOPTS: return (header[1] + std::size_t{1}) * 8;
    case IPPROTO_AH: return (header[1] + std::size_t{2}) * 4;
    case IPPROTO_FRAGMENT: return 8;
    default: return 0;
  }
}

void read_ipv6(Packet& packet, Body body) {
  read_addresses(packet, body.bytes.subspan(8, 32));
  std::uint8_t next = body.bytes[6];
  const std::size_t length = word_at(body.bytes, 4);
  body = body.after(ipv6_header_size);
  if (length != 0) body = body.first(length);
  bool is_later_fragment = false;
  while (!is_later_fragment && body.bytes.size() >= 8) {
    const std::size_t size = extension_size(next, body.bytes);
    if (size == 0) break;
    if (next == IPPROTO_FRAGMENT) {
      packet.is_fragment = (word_at(body.bytes, 2) & 0xFFF9) != 0;
      is_later_fragment = (word_at(body.bytes, 2) & 0xFFF8) != 0;
    }
    next = body.bytes[0];
    body = body.after(size);
  }
  read_transport(packet, next, body, is_later_fragment);
}

}  // namespace

std::string to_text(const Endpoint& endpoint) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  ::inet_ntop(endpoint.is_ipv6 ? AF_INET6 : AF_INET, endpoint.address.data(), text.data(), text.size());
  const std::string address = text.data();
  return (endpoint.is_ipv6 ? "[" + address + "]" : address) + ":" + std::to_string(endpoint.port);
}

bool is_known_link(LinkType link_type) { return std::ranges::find(links, link_type, &Link::type) != links.end(); }

Packet dissect(LinkType link_type, ByteView bytes, std::size_t left_out) {
  Packet packet;
  const auto* link = std::ranges::find(links, link_type, &Link::type);
  if (link == links.end()) return packet;
  const Body body = strip_link(*link, {bytes, bytes.size() + left_out});
  const int version = body.bytes.empty() ? 0 : body.bytes[0] >> 4;
  if (version == 4 && body.bytes.size() >= ipv4_header_size) {
    read_ipv4(packet, body);
  } else if (version == 6 && body.bytes.size() >= ipv6_header_size) {
    read_ipv6(packet, body);
  } else if (version == 4 || version == 6) {
    packet.kind = Packet::Kind::unreadable;
  }
  return packet;
}

}  // namespace metersim::capture
