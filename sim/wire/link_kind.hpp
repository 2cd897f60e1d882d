#pragma once

#include <string>

#include "sim/wire/types.hpp"

namespace metersim {

/// What the bytes on a link are. Each framing travels on one of these.
enum class Carrier : std::uint8_t {
  serial,  ///< Those of an RS-485 line, in any of its framings, with one exchange at a time.
  mbap,    ///< Modbus TCP frames, to a gateway.
};

enum class Transport : std::uint8_t { terminal, tcp, udp, memory };

enum class LinkKind : std::uint8_t { pty, tcp, rtu_tcp, serial, udp, memory };

struct LinkType {
  LinkKind kind = LinkKind::memory;
  std::string_view name;  ///< In flags, targets and logs.
  std::string_view key;   ///< In bench files, ready files and placeholders. Empty if it cannot be opened.
  Carrier carrier = Carrier::serial;
  Transport transport = Transport::memory;
  std::string_view prefix;   ///< Of a socket's placeholders for its host and its port.
  std::string_view address;  ///< What its flag takes.
  std::string_view summary;

  [[nodiscard]] constexpr bool can_be_opened() const { return transport != Transport::memory; }
  [[nodiscard]] constexpr bool is_socket() const { return transport == Transport::tcp || has_datagrams(); }
  /// Each piece of input is whole, and each piece of output must be.
  [[nodiscard]] constexpr bool has_datagrams() const { return transport == Transport::udp; }
  [[nodiscard]] constexpr bool can_hang_up() const { return transport == Transport::tcp; }
  [[nodiscard]] constexpr bool has_line_settings() const { return transport == Transport::terminal; }
};

inline constexpr auto link_types = std::to_array<LinkType>({
    {LinkKind::pty, "pty", "pty", Carrier::serial, Transport::terminal, "", "PATH",
     "Create a virtual serial port (pty), with a symlink to it at PATH"},
    {LinkKind::tcp, "tcp", "tcp", Carrier::mbap, Transport::tcp, "", "[HOST:]PORT",
     "Listen for Modbus TCP; HOST defaults to 127.0.0.1, and port 0 picks a free port"},
    {LinkKind::rtu_tcp, "rtu-tcp", "rtu_tcp", Carrier::serial, Transport::tcp, "rtu_", "[HOST:]PORT",
     "Listen for RTU over TCP: serial frames on a TCP connection"},
    {LinkKind::serial, "serial", "serial", Carrier::serial, Transport::terminal, "", "DEVICE",
     "Use an existing serial port, such as /dev/ttyUSB0"},
    {LinkKind::udp, "udp", "udp", Carrier::mbap, Transport::udp, "udp_", "[HOST:]PORT",
     "Listen for Modbus TCP frames in UDP datagrams"},
    {LinkKind::memory, "memory", "", Carrier::serial, Transport::memory},
});
static_assert(is_in_order(link_types, &LinkType::kind));

constexpr const LinkType& type_of(LinkKind kind) { return link_types[static_cast<std::size_t>(kind)]; }
constexpr std::string_view name_of(LinkKind kind) { return type_of(kind).name; }
constexpr Carrier carrier_of(LinkKind kind) { return type_of(kind).carrier; }

/// What a real serial device needs beside its line settings.
struct Adapter {
  bool local_echo = false;  ///< It returns every byte that is sent.
  bool rs485 = false;       ///< The kernel must switch its driver between sending and receiving.
};

struct LinkSpec {
  LinkKind kind = LinkKind::pty;
  /// A pty's symlink (empty picks a path), [HOST:]PORT, or a serial device.
  std::string address;
  Adapter adapter;  ///< Of a serial device.
};

}  // namespace metersim
