#pragma once

#include "sim/wire/framer.hpp"

namespace metersim {

/// Cuts a Modbus TCP stream into frames by their length fields. A frame of another protocol id is junk, and so is
/// everything from an impossible header to the next believable one.
class MbapFramer {
 public:
  void feed(ByteView bytes) { buffer_.add(bytes); }
  Piece next(Silence silence = Silence::none);
  [[nodiscard]] bool holding() const { return !buffer_.held().empty(); }

 private:
  FrameBuffer buffer_;
  bool lost_ = false;  ///< Junk was seen, so a header at the start is not to be trusted.
};

}  // namespace metersim
