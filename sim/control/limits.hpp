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

}  // namespace metersim::limits
