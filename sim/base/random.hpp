#pragma once

#include <cstdint>

namespace metersim {

enum class Seed : std::uint64_t {};

/// SplitMix64. The standard library's distributions differ between versions, and a seed must repeat a run anywhere.
class Random {
 public:
  explicit constexpr Random(Seed seed) : state_(static_cast<std::uint64_t>(seed)) {}

  constexpr std::uint64_t next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
  }

  /// From 0 up to but not including 1.
  constexpr double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  /// From 0 up to but not including `count`, which is not 0.
  constexpr std::uint64_t below(std::uint64_t count) { return next() % count; }

 private:
  std::uint64_t state_;
};

/// An independent seed for each `part` of a run, so that one part's draws do not shift another's.
constexpr Seed derive(Seed seed, std::uint64_t part) { return Seed{Random(Seed{Random(seed).next() ^ part}).next()}; }

}  // namespace metersim
