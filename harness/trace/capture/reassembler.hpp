#pragma once

#include <map>

#include "harness/trace/capture/packet.hpp"
#include "sim/base/time.hpp"

namespace metersim::capture {

/// Which packet, and when.
struct Stamp {
  std::uint64_t number = 0;
  Duration time{};
};

/// The next stretch of what one end sent.
struct Stretch {
  Stamp stamp;
  std::size_t lost = 0;  ///< Bytes before it that are not in the capture.
  ByteView bytes;
  std::size_t snapped = 0;  ///< Bytes after it that the capture cut off.
  bool is_last = false;     ///< Its sender closes.
};

/// Puts one direction of a TCP connection in order, with each byte once. After any call, drain it with next().
class Reassembler {
 public:
  /// Returns what the segment adds, if it is in order. Otherwise it is kept for later, or is a repeat.
  std::optional<Stretch> add(const Packet& packet, Stamp stamp);
  /// The other end has all before `sequence`, so what the capture lacks of that will not be sent again.
  void acknowledge(std::uint32_t sequence) { acknowledged_ = sequence; }
  void forget_acknowledgement() { acknowledged_.reset(); }
  /// A kept segment whose turn has come. Its bytes last until the next call. `give_up` waits for no gap.
  std::optional<Stretch> next(bool give_up);

  /// Whether `sequence` is too far off to belong to this connection.
  [[nodiscard]] bool is_alien(std::uint32_t sequence) const;
  /// Whether the segment holds data from before the first that the capture showed.
  [[nodiscard]] bool predates(const Packet& packet) const;
  /// Bytes that the other end has acknowledged and that were never seen.
  [[nodiscard]] std::size_t unseen() const;
  /// Roughly the memory that kept segments take.
  [[nodiscard]] std::size_t weight() const { return weight_; }

 private:
  struct Kept {
    Stretch stretch;
    Bytes bytes;
  };

  [[nodiscard]] std::int64_t distance_to(std::uint32_t sequence) const;
  std::optional<Stretch> take(std::int64_t position, Stretch stretch);

  std::optional<std::uint32_t> origin_;  ///< The sequence number of position 0.
  std::int64_t position_ = 0;            ///< Of the next byte. Unlike a sequence number it does not wrap.
  std::optional<std::uint32_t> acknowledged_;
  std::multimap<std::int64_t, Kept> kept_;
  std::size_t weight_ = 0;
  Bytes handed_out_;
  Duration latest_ = Duration::min();
  bool closed_ = false;
};

}  // namespace metersim::capture
