#pragma once

#include "harness/trace/input.hpp"
#include "sim/base/bytes.hpp"

namespace metersim::capture {

/// Reads a capture file piece by piece, and the numbers in the last piece in the file's byte order.
class RecordReader {
 public:
  explicit RecordReader(TraceInput& input) : input_(input) {}

  /// Replaces the piece with the next `size` bytes. False if the file ends before them.
  [[nodiscard]] bool read(std::size_t size);
  /// Forgets all but the piece's first `size` bytes.
  void shorten(std::size_t size) { piece_.resize(size); }

  [[nodiscard]] ByteView piece() const { return piece_; }
  /// A number of up to four bytes. 0 outside the piece.
  [[nodiscard]] std::uint32_t number_at(std::size_t offset, std::size_t size) const;

  bool is_big_endian = false;

 private:
  TraceInput& input_;
  Bytes piece_;
};

}  // namespace metersim::capture
