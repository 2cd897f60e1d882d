#include "sim/wire/serial_frames.hpp"

namespace metersim {

LeadingFrame leading_serial_frame(ByteView bytes, Direction direction) {
  for (const Framing* framing : all_framings()) {
    if (!framing->is_serial()) continue;
    const std::size_t size = framing->measure(bytes, direction, standard_dialects).size;
    if (size != 0) return {framing, size};
    const bool has_unknown_length = framing->size(bytes, direction, standard_dialects) == 0;
    if (has_unknown_length && framing->is_valid(bytes)) return {framing, bytes.size()};
  }
  return {};
}

bool may_be_its_own_reply(ByteView request, const Dialects& dialects) {
  return std::ranges::any_of(all_framings(), [&](const Framing* framing) {
    const auto message = framing->is_serial_modbus() ? framing->open_valid(request) : std::nullopt;
    return message && !message->is_broadcast() && message->can_be(Direction::reply, dialects);
  });
}

}  // namespace metersim
