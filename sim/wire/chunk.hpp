#pragma once

#include "sim/base/bytes.hpp"
#include "sim/base/time.hpp"

namespace metersim {

enum class Hangup : std::uint8_t { close, reset };

/// Bytes that leave together, some time after the request that they answer.
struct Chunk {
  Duration after{};
  Bytes bytes;
};

/// All that a master gets for one request. The chunks are in order of time.
struct Delivery {
  std::vector<Chunk> chunks;
  std::optional<Hangup> hangup;  ///< After the last chunk.

  [[nodiscard]] Bytes bytes() const {
    Bytes all;
    for (const Chunk& chunk : chunks) append(all, chunk.bytes);
    return all;
  }
};

}  // namespace metersim
