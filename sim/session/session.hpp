#pragma once

#include <atomic>
#include <memory>

#include "sim/base/bytes.hpp"
#include "sim/base/time.hpp"
#include "sim/wire/chunk.hpp"
#include "sim/wire/line.hpp"
#include "sim/wire/link_kind.hpp"

namespace metersim {

/// What makes a link vanish.
class Plug {
 public:
  virtual ~Plug() = default;
  /// Ends all the link's connections, after the present call into a session. The link returns after `outage`.
  virtual void pull(Duration outage) = 0;
};

/// One master's stay on a link: a TCP connection, a pty from open to close, or the datagrams of one UDP sender.
struct Connection {
  LinkKind link = LinkKind::memory;
  std::uint64_t number = 0;  ///< Unique in the process.
  Plug* plug = nullptr;      ///< Of its link, if that can vanish. It outlives the session.
};

inline Connection new_connection(LinkKind link) {
  static std::atomic<std::uint64_t> count = 0;
  return {link, ++count};
}

/// The other end of a connection, as a session sees it.
class Peer {
 public:
  virtual ~Peer() = default;
  /// All that is sent during one call into the session goes out in one write, after that call. On UDP, each call
  /// sends one datagram.
  virtual void send(ByteView bytes) = 0;
  /// Ends the connection after what was sent. Only on a link that can hang up.
  virtual void hang_up(Hangup /*how*/) {}
  /// The settings that the master chose, where the link can see them.
  [[nodiscard]] virtual std::optional<LineSettings> line() const { return std::nullopt; }
  /// A serial device's own settings. Other links have none.
  [[nodiscard]] virtual std::optional<LineSettings> device_line() const { return std::nullopt; }
  /// Changes a serial device's settings, after what was sent.
  virtual void follow_line(const LineSettings& /*line*/) {}
};

/// The logic of one connection, with no I/O and no clock: bytes and time come in, bytes and a deadline go out.
class Session {
 public:
  virtual ~Session() = default;
  virtual void receive(ByteView bytes, Instant now) = 0;
  /// These bytes were kept from it as an adapter's echo, and the user may not expect that.
  virtual void note_echo(ByteView /*bytes*/, Instant /*now*/) {}
  /// When wake() is next wanted.
  [[nodiscard]] virtual std::optional<Instant> deadline() const { return std::nullopt; }
  virtual void wake(Instant /*now*/) {}
  /// No more bytes will come. If the peer can still listen, the session lives on while it has a deadline.
  virtual void end_of_input(Instant /*now*/) {}
};

/// Whatever answers bytes behind a link: a bus of meters, a trace being played, or a proxy.
class Responder {
 public:
  virtual ~Responder() = default;
  /// `peer` outlives the session.
  virtual std::unique_ptr<Session> open(const Connection& connection, Peer& peer) = 0;
};

}  // namespace metersim
