#pragma once

#include <deque>

#include "harness/suite/device.hpp"
#include "sim/link/serial_device.hpp"
#include "sim/link/stream.hpp"
#include "sim/session/echo_guard.hpp"
#include "sim/wire/mbap_framer.hpp"

namespace metersim {

using Report = std::function<void(const std::string& message)>;

/// A master whose requests go to an Upstream.
class Asker {
 public:
  virtual ~Asker() = default;
  [[nodiscard]] virtual const LinkType& link() const = 0;
  virtual void deliver(ByteView bytes) = 0;
  /// The target ended the connection, or could not be reached.
  virtual void lose_target(Hangup how) = 0;
};

/// A proxy's connection to its target, opened again whenever it is needed. Masters that share it take turns.
class Upstream final : private Responder {
 public:
  /// `serial_framing` is what Modbus TCP is converted to.
  Upstream(Loop& loop, TargetSpec target, const Framing& serial_framing, Report report);

  /// Connects ahead of the first request. A target that is not there yet is reported. Throws a DeviceRefused.
  void prepare();
  /// Whether the master's bytes cannot pass as they come. They must then be submitted as frames.
  [[nodiscard]] bool converts(const Asker& asker) const {
    return asker.link().carrier != link().carrier || asker.link().has_datagrams() != link().has_datagrams();
  }
  /// `line` is what a serial target is first set to.
  void submit(Asker& asker, const Piece& piece, const std::optional<LineSettings>& line);
  [[nodiscard]] bool owes(const Asker& asker) const;
  void forget(const Asker& asker);

 private:
  struct Turn {
    Asker* asker = nullptr;
    Bytes bytes;
    std::optional<Message> message;  ///< If it is to be converted.
    std::optional<LineSettings> line;
  };
  class Receiver;

  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override;
  [[nodiscard]] const LinkType& link() const { return type_of(target_.link.kind); }
  [[nodiscard]] bool is_converting() const { return asker_ != nullptr && converts(*asker_); }
  [[nodiscard]] const Framing& framing() const {
    return link().carrier == Carrier::serial ? serial_framing_ : framings::mbap;
  }
  [[nodiscard]] bool may_send(const Asker& asker) const;
  /// False, after a report, when the target cannot be reached.
  bool connect();
  /// Throws an InputError.
  void open_stream();
  void report_failure(const InputError& error);
  void send_waiting();
  void send(const Turn& turn);
  void follow(const LineSettings& line);
  void receive(ByteView bytes);
  void receive_mbap(ByteView bytes);
  void receive_serial(ByteView bytes);
  /// Whether a valid reply was among what has arrived, and has been passed on.
  bool pass_serial_reply();
  /// Why a Modbus TCP reply must not be converted, or nothing.
  [[nodiscard]] std::string why_stale(const Message& reply) const;
  void pass_converted(const Message& reply);
  void end_turn();
  void give_up();
  void on_closed();

  Loop& loop_;
  TargetSpec target_;
  const Framing& serial_framing_;
  Report report_;
  std::string last_failure_;
  std::deque<Turn> waiting_;
  Asker* asker_ = nullptr;  ///< Who spoke last, and so gets what the target sends.
  bool busy_ = false;       ///< Its reply is still awaited.
  Header request_;          ///< Of its last request that was converted.
  Bytes sent_;              ///< The last bytes that went to the target.
  Bytes unanswered_;        ///< A request to a serial target whose reply may yet come.
  Instant give_up_at_{};
  Bytes arrived_;
  MbapFramer framer_;
  std::uint16_t transaction_ = 0;
  bool is_transaction_open_ = false;  ///< No reply has had that id yet.
  bool saw_end_ = false;              ///< The last read found the end of the stream, where a reset gives an error.
  Timer timer_;
  EchoGuard echo_guard_;
  std::optional<SerialDevice> device_;
  Peer* peer_ = nullptr;
  std::optional<Stream> stream_;
};

}  // namespace metersim
