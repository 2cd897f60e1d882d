#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace metersim {

/// What a reader made of its input, so that nothing is dropped silently.
struct Reading {
  /// Something that looked like a frame, or like part of the trace, and was not used.
  struct Doubt {
    std::uint64_t place = 0;
    std::string cause;
  };

  std::string format;
  std::string unit = "line";  ///< What a place counts: lines or packets.
  std::uint64_t total = 0;
  std::uint64_t used = 0;
  std::uint64_t doubt_count = 0;
  std::vector<Doubt> doubts;  ///< The first few.

  void doubt(std::uint64_t place, std::string cause) {
    constexpr std::size_t most = 20;
    if (++doubt_count <= most) doubts.push_back({place, std::move(cause)});
  }
};

}  // namespace metersim
