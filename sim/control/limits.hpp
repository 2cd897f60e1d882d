#pragma once

#include "sim/base/limits.hpp"
#include "sim/base/time.hpp"

/// What the control API refuses to go past. docs/control.md lists them.
namespace metersim::limits {

inline constexpr std::uint32_t http_header_bytes = 16 * 1024;
inline constexpr std::size_t http_body_bytes = mebibyte;
inline constexpr std::size_t http_connections = 256;
inline constexpr Duration http_idle = std::chrono::seconds(30);      ///< Until a request's header is whole.
inline constexpr Duration http_transfer = std::chrono::seconds(10);  ///< For a body, in either direction.
inline constexpr std::size_t journal_bytes = 4 * mebibyte;
inline constexpr std::size_t journal_page_bytes = 2 * mebibyte;  ///< A page ends with the entry that passes this.
inline constexpr Duration event_interval = std::chrono::milliseconds(250);
inline constexpr Duration event_heartbeat = std::chrono::seconds(5);
inline constexpr std::size_t event_exchanges = 50;  ///< In one event.

}  // namespace metersim::limits
