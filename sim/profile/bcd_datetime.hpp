#pragma once

#include "sim/base/bytes.hpp"

/// Six BCD bytes, YY MM DD hh mm ss, as seconds since the start of 2000.
namespace metersim::bcd_datetime {

inline constexpr std::int64_t seconds_in_century = std::int64_t{36525} * 86400;

void encode(std::int64_t seconds, std::span<std::uint8_t> out);
/// Nothing for an impossible date or time.
std::optional<std::int64_t> decode(ByteView bytes);
/// Reads "2026-01-31 08:00:00", with a space or a T. Throws an InputError.
Bytes parse(std::string_view text);
std::string format(ByteView bytes);

}  // namespace metersim::bcd_datetime
