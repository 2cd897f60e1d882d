#include "harness/record/frame_gatherer.hpp"

#include "sim/session/device_timing.hpp"
#include "sim/wire/serial_frames.hpp"

namespace metersim {

void FrameGatherer::feed(ByteView bytes, Instant now, const LineSettings& line) {
  buffer_.add(bytes);
  last_input_ = now;
  pause_ = device_pause(line);
}

const Framing* FrameGatherer::framing() const { return leading_serial_frame(buffer_.held(), direction_).framing; }

std::optional<Instant> FrameGatherer::deadline() const {
  if (buffer_.held().empty()) return std::nullopt;
  const bool is_flood = buffer_.held().size() > 2 * max_frame_size;
  return is_flood || framing() != nullptr ? last_input_ : last_input_ + pause_;
}

ByteView FrameGatherer::take(Instant now) {
  const auto due = deadline();
  if (!due || now < *due) return {};
  const LeadingFrame frame = leading_serial_frame(buffer_.held(), direction_);
  return buffer_.take(frame ? frame.size : buffer_.held().size());
}

}  // namespace metersim
