#pragma once

#include "sim/base/bytes.hpp"

namespace metersim {

/// A cursor that never reads past the end. It gives zeros there and remembers the overrun, so a parser checks once.
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : rest_(bytes) {}

  ByteView take(std::size_t count) {
    if (count > rest_.size()) {
      overrun_ = true;
      count = rest_.size();
    }
    const ByteView taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  std::uint8_t byte() {
    const ByteView taken = take(1);
    return taken.empty() ? 0 : taken[0];
  }

  std::uint16_t word() {
    const ByteView taken = take(2);
    return taken.size() == 2 ? word_at(taken, 0) : 0;
  }

  ByteView rest() { return take(rest_.size()); }
  [[nodiscard]] bool overrun() const { return overrun_; }
  /// Whether exactly the bytes given were read.
  [[nodiscard]] bool finished() const { return !overrun_ && rest_.empty(); }

 private:
  ByteView rest_;
  bool overrun_ = false;
};

}  // namespace metersim
