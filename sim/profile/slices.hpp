#pragma once

#include <algorithm>

#include "sim/profile/profile.hpp"

namespace metersim {

/// The part of a request's range that falls on one value, or on one unmapped address.
struct Slice {
  const Register* value = nullptr;  ///< Null where nothing is mapped.
  std::uint32_t address = 0;
  std::size_t position = 0;  ///< Words, or bits, of the range that come before it.
  std::size_t skipped = 0;   ///< Words of the value that the range leaves out at its start.
  std::size_t words = 1;

  [[nodiscard]] bool is_whole() const { return words == value->codec.words; }
  [[nodiscard]] bool cuts_a_number() const { return !is_whole() && value->codec.is_indivisible(); }
};

/// Walks a range of a table value by value, under either kind of addressing: `while (const auto slice =
/// slices.next())`.
class Slices {
 public:
  Slices(const Profile& profile, Table table, AddressRange range)
      : values_(profile.table(table)),
        next_(
            std::ranges::partition_point(values_, [&](const Register* value) { return value->end() <= range.start; })),
        address_(range.start),
        count_(range.count) {}

  std::optional<Slice> next() {
    if (position_ == count_) return std::nullopt;
    Slice slice{.address = address_, .position = position_};
    if (next_ != values_.end() && (*next_)->address <= address_) {
      slice.value = *next_++;
      slice.skipped = address_ - slice.value->address;
      slice.words = std::min(slice.value->codec.words - slice.skipped, count_ - position_);
      address_ = slice.value->end();
    } else {
      ++address_;
    }
    position_ += slice.words;
    return slice;
  }

 private:
  const std::vector<const Register*>& values_;
  std::vector<const Register*>::const_iterator next_;
  std::uint32_t address_;
  std::size_t count_;
  std::size_t position_ = 0;
};

}  // namespace metersim
