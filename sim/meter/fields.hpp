#pragma once

#include "sim/profile/profile.hpp"

namespace metersim {

/// A run of a frame's bytes that means one thing.
struct Field {
  std::size_t offset = 0;
  std::size_t size = 0;
  std::string name;   ///< "function", "byte count", "CRC", or a register's name.
  std::string value;  ///< "03 (read_holding)", "230 V"
};

// The fields cover every byte once, in order, whether the frame is sound or not. `profile` may be null.

std::vector<Field> request_fields(Protocol protocol, ByteView request, const Profile* profile);

/// `request` says which registers the data belongs to, and may be empty.
std::vector<Field> reply_fields(Protocol protocol, ByteView request, ByteView reply, const Profile* profile);

/// The field that holds the byte at `offset`, or null.
const Field* field_at(const std::vector<Field>& fields, std::size_t offset);

}  // namespace metersim
