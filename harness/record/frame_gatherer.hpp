#pragma once

#include "sim/wire/framer.hpp"

namespace metersim {

/// Joins the pieces in which an adapter hands over a frame. Passed on as they come, they would leave gaps on the next
/// wire, and its receiver would drop the frame. No byte is changed or lost.
class FrameGatherer {
 public:
  explicit FrameGatherer(Direction direction) : direction_(direction) {}

  void feed(ByteView bytes, Instant now, const LineSettings& line);
  /// A valid frame is due when it is whole, and other bytes after a pause.
  [[nodiscard]] std::optional<Instant> deadline() const;
  /// What is due by `now`, or nothing. It is good until the next feed().
  ByteView take(Instant now);
  /// The framing of the frame that is next, or null.
  [[nodiscard]] const Framing* framing() const;

 private:
  Direction direction_;
  FrameBuffer buffer_;
  Instant last_input_{};
  Duration pause_{};
};

}  // namespace metersim
