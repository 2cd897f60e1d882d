#pragma once

#include "sim/bench/bench_spec.hpp"
#include "sim/session/session.hpp"

namespace metersim {

struct Reply {
  Bytes frame;          ///< All that came back, wrapped as the request was. Empty for silence.
  std::string problem;  ///< What went wrong with the link or with a frame to convert. `frame` is then as it arrived.
  bool means_silence = false;  ///< A gateway said that the unit did not answer: exception 0BH.
  bool is_echo = false;        ///< The problem is that the frame may be the adapter's, and not the target's.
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

  /// What a frame that is written in one framing goes out in, to a meter whose serial port is set to `serial`.
  [[nodiscard]] const Framing& wire_framing(const Framing& written, const Framing& serial) const;

  /// Sends a frame that meets no conversion_obstacle(), and converts the reply back. `profile`, which may be null,
  /// tells when a reply is complete.
  Reply exchange(const Framing& written, const Framing& wire, ByteView request, const Profile* profile);

 private:
  /// The same with no conversion.
  virtual Reply transfer(const Framing& framing, ByteView request, const Profile* profile) = 0;

  LinkKind link_;
  std::uint16_t transaction_ = 0;
};

/// Why a frame cannot be converted, or would change its meaning. Empty when it can.
std::string conversion_obstacle(const Framing& written, const Framing& wire, ByteView request);

/// An emulator reached through any link but `serial`. Call begin() first. Throws an InputError.
std::unique_ptr<Device> open_emulated_device(LinkKind via);

struct TargetSpec {
  LinkSpec link;
  LineSettings line;
  Duration timeout = std::chrono::seconds(1);  ///< How long a reply may take, and so how long silence lasts.
};

/// Throws an InputError when the target cannot be reached.
std::unique_ptr<Device> open_target_device(const TargetSpec& target);

}  // namespace metersim
