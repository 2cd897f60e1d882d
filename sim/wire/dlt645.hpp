#pragma once

#include <array>

#include "sim/base/bytes.hpp"

/// Frames of DL/T 645-2007: [FE...] 68 A0..A5 68 C L DATA CS 16.
namespace metersim::dlt645 {

inline constexpr std::uint8_t preamble_byte = 0xFE;
inline constexpr std::uint8_t start_byte = 0x68;
inline constexpr std::uint8_t reply_flag = 0x80;
inline constexpr std::uint8_t error_flag = 0x40;
inline constexpr std::size_t control_offset = 8;  ///< From the first 68.
inline constexpr std::size_t header_size = 10;
inline constexpr std::size_t max_frame_size = header_size + 255 + 2;

/// Twelve BCD digits, low byte first.
using Address = std::array<std::uint8_t, 6>;

enum class Command : std::uint8_t {
  read = 0x11,
  read_address = 0x13,
  write = 0x14,
  write_address = 0x15,
  change_baud = 0x17,
  clear = 0x1A,
};

enum class Error : std::uint8_t { other = 0x01, no_such_data = 0x02, not_authorised = 0x04, rate_refused = 0x08 };

struct Frame {
  Address address{};
  std::uint8_t control = 0;
  Bytes data;  ///< With the 33H taken off each byte.

  [[nodiscard]] Command command() const { return static_cast<Command>(control & 0x1F); }
  [[nodiscard]] bool is_reply() const { return (control & reply_flag) != 0; }
  [[nodiscard]] bool is_error() const { return is_reply() && (control & error_flag) != 0; }
  /// The data identifier that a read or write starts with.
  [[nodiscard]] std::optional<std::uint32_t> identifier() const;
};

/// How many FE bytes `bytes` starts with.
std::size_t preamble_size(ByteView bytes);

/// The size of the frame that starts at the first byte, which must be its 68. While the length byte is missing, the
/// result is a lower bound above start.size(). 0 when no frame starts so.
std::size_t frame_size(ByteView start);

/// Nothing unless `bytes` is exactly one sound frame, with or without a preamble.
std::optional<Frame> parse(ByteView bytes);

void append_frame(Bytes& out, const Frame& frame, std::size_t preamble);

Address address_of(std::uint64_t number);
/// The twelve digits as printed on the meter.
std::string to_text(const Address& address);
bool is_broadcast(const Address& address);
/// Whether a request for `wanted`, whose high bytes may be the wildcard AA, reaches the meter at `own`.
bool reaches(const Address& wanted, const Address& own);

/// `size` bytes of BCD, low byte first. Higher digits are dropped.
void append_bcd(Bytes& out, std::uint64_t number, std::size_t size);
std::optional<std::uint64_t> parse_bcd(ByteView bytes);

std::string_view name_of(Command command);
std::string_view name_of(Error error);

}  // namespace metersim::dlt645
