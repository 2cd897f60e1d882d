#pragma once

#include <array>

#include "sim/base/bytes.hpp"
#include "sim/base/time.hpp"

namespace metersim {

enum class Hangup : std::uint8_t { close, reset };
inline constexpr std::array<std::string_view, 2> hangup_names{"close", "reset"};
constexpr std::string_view name_of(Hangup how) { return hangup_names.at(static_cast<std::size_t>(how)); }

/// Bytes that leave together, some time after the request that they answer.
struct Chunk {
  Duration after{};
  Bytes bytes;
};

/// All that a master gets for one request. The chunks are in order of time.
struct Delivery {
  std::vector<Chunk> chunks;
  std::optional<Hangup> hangup;    ///< After the last chunk.
  std::optional<Duration> unplug;  ///< The whole link vanishes at once, for this long.

  [[nodiscard]] Bytes bytes() const {
    Bytes all;
    for (const Chunk& chunk : chunks) append(all, chunk.bytes);
    return all;
  }
};

}  // namespace metersim
