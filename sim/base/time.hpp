#pragma once

#include <chrono>
#include <initializer_list>
#include <optional>

namespace metersim {

using Duration = std::chrono::microseconds;

struct WireEpoch {};
struct MeterEpoch {};

/// Real time since the emulator started. Frames, faults and timeouts run on it.
using Instant = std::chrono::time_point<WireEpoch, Duration>;

/// The time that the meters have lived through, which `--clock` can freeze or speed up.
using MeterTime = std::chrono::time_point<MeterEpoch, Duration>;

constexpr std::optional<Instant> earliest(std::initializer_list<std::optional<Instant>> times) {
  std::optional<Instant> first;
  for (const auto& time : times) {
    if (time && (!first || *time < *first)) first = time;
  }
  return first;
}

constexpr double to_seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }

constexpr Duration from_seconds(double seconds) {
  return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

}  // namespace metersim
