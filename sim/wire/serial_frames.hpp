#pragma once

#include "sim/wire/framing.hpp"

namespace metersim {

/// A valid frame at the start of some bytes.
struct LeadingFrame {
  const Framing* framing = nullptr;  ///< Null when there is none.
  std::size_t size = 0;

  explicit operator bool() const { return framing != nullptr; }
};

/// Tries each serial framing. A frame whose function code gives no length is found only if it is all of the bytes.
LeadingFrame leading_serial_frame(ByteView bytes, Direction direction);

/// Whether a meter may answer this serial frame with the very same bytes, as it does for functions 05, 06 and 08.
bool may_be_its_own_reply(ByteView request, const Dialects& dialects);

}  // namespace metersim
