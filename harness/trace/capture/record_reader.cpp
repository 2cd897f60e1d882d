#include "harness/trace/capture/record_reader.hpp"

namespace metersim::capture {

bool RecordReader::read(std::size_t size) {
  if (input_.peek(size).size() < size) return false;
  piece_.resize(size);
  if (size != 0) input_.read(reinterpret_cast<char*>(piece_.data()), size);
  return true;
}

std::uint32_t RecordReader::number_at(std::size_t offset, std::size_t size) const {
  if (offset + size > piece_.size()) return 0;
  std::uint32_t number = 0;
  for (std::size_t i = 0; i < size; ++i) number = number << 8 | piece_[offset + (is_big_endian ? i : size - 1 - i)];
  return number;
}

}  // namespace metersim::capture
