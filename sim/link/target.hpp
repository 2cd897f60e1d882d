#pragma once

#include "sim/base/files.hpp"
#include "sim/link/serial_device.hpp"
#include "sim/link/stream.hpp"

namespace metersim {

/// "tcp://HOST:PORT, ... or a serial device's path"
std::string target_forms();

/// Reads one of those. Throws an InputError.
LinkSpec parse_target(std::string_view text);

/// Opens a target as its master. A serial one is set to `line` and held in `device`, which is to be emptied when the
/// connection ends. Throws an InputError.
Fd open_target(const LinkSpec& target, const LineSettings& line, std::optional<SerialDevice>& device);

/// A master's end of a real connection. It runs the loop while it waits, so the device may live on the same loop.
class Client final : private Responder {
 public:
  /// Throws an InputError.
  Client(Loop& loop, const LinkSpec& target, const LineSettings& line);

  void write(ByteView bytes);
  /// Waits until `complete` says so of what has arrived, the connection ends or `timeout` passes, and takes it all.
  Bytes read(const std::function<bool(ByteView)>& complete, Duration timeout);
  [[nodiscard]] bool is_closed() const { return peer_ == nullptr; }

 private:
  std::unique_ptr<Session> open(const Connection& connection, Peer& peer) override;
  void on_closed();

  Loop& loop_;
  Peer* peer_ = nullptr;
  Bytes arrived_;
  std::optional<SerialDevice> device_;
  Stream stream_;
};

}  // namespace metersim
