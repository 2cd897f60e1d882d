#pragma once

#include "sim/bus/bench_spec.hpp"

namespace metersim {

struct Reply {
  Bytes frame;                 ///< All that came back, wrapped as the request was. Empty for silence.
  std::string problem;         ///< What went wrong with the link or an MBAP header. `frame` is then as it arrived.
  bool means_silence = false;  ///< A gateway said that the unit did not answer: exception 0BH.
};

/// Something under test that is sent frames: an emulator in memory or behind a link of its own, or an outside target.
class Device {
 public:
  explicit Device(LinkKind link) : link_(link) {}
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  [[nodiscard]] LinkKind link() const { return link_; }
  [[nodiscard]] virtual bool is_emulated() const { return true; }

  /// Starts a conversation: an emulated device answers from `responder` from now on, and a target drops stale input.
  virtual void begin(std::shared_ptr<Responder> responder) = 0;

  /// Why the link cannot carry a frame, or would change its meaning. Empty when it can.
  [[nodiscard]] std::string obstacle(Protocol protocol, ByteView request) const;

  /// Sends a frame that meets no obstacle, converting between RTU and Modbus TCP as the link needs.
  /// `profile`, which may be null, tells when a reply is complete.
  Reply exchange(Protocol protocol, ByteView request, const Profile* profile);

 private:
  /// The same with no conversion.
  virtual Reply transfer(Protocol protocol, ByteView request, const Profile* profile) = 0;
  [[nodiscard]] Protocol wire_protocol(Protocol protocol) const;

  LinkKind link_;
  std::uint16_t transaction_ = 0;
};

/// An emulator reached through `memory`, `pty`, `tcp` or `rtu_tcp`. Call begin() first. Throws an InputError.
std::unique_ptr<Device> open_emulated_device(LinkKind via);

struct TargetSpec {
  LinkSpec link;
  LineSettings line;
  Duration timeout = std::chrono::seconds(1);  ///< How long a reply may take, and so how long silence lasts.
};

/// Throws an InputError when the target cannot be reached.
std::unique_ptr<Device> open_target_device(const TargetSpec& target);

}  // namespace metersim
