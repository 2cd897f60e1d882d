#pragma once

#include <cstddef>
#include <cstdint>

/// What the program refuses to go past, each far above real use. docs/performance.md lists them.
namespace metersim::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;
inline constexpr std::size_t file_bytes = 64 * mebibyte;  ///< A file that is read whole.
inline constexpr std::size_t json_depth = 64;
inline constexpr std::size_t json_values = 4'000'000;
inline constexpr std::size_t extends_depth = 32;
inline constexpr std::size_t formula_characters = 4000;
/// Formulas of time are worked out tick by tick. These bound the meter seconds, summed over the meters that have one.
inline constexpr double varying_seconds_in_one_jump = 32 * 86400;
inline constexpr double varying_seconds_each_second = 50'000;
inline constexpr double seconds_in_one_jump = 1e10;
/// These count work as Formula::work() does, summed over the meters. The first is what is done between two looks at
/// signals. The second is for counters that steer, whose cost cannot be known beforehand.
inline constexpr std::uint64_t work_at_once = 20'000'000;
inline constexpr std::uint64_t steering_work_in_one_jump = 2'000'000'000;
inline constexpr std::size_t faults = 1000;
inline constexpr std::size_t late_scenario_steps = 1000;         ///< Made up for at once; then the clock is held back.
inline constexpr std::size_t repeated_scenario_steps = 100'000;  ///< In one jump of the clock.
inline constexpr std::size_t problems_shown = 200;
inline constexpr std::size_t connections = 4096;               ///< For each listening port.
inline constexpr std::size_t udp_senders = 512;                ///< Remembered for each port.
inline constexpr std::size_t queued_reply_bytes = mebibyte;    ///< Held back for one master.
inline constexpr std::size_t queued_log_bytes = 2 * mebibyte;  ///< Waiting for a slow pipe or terminal.

}  // namespace metersim::limits
