#pragma once

/// A pty forgets its parity and character size, but keeps every control character. The preloaded library stores them in
/// one that Linux does not use, where the emulator can read them.
namespace metersim::uart_mark {

inline constexpr int slot = 17;  ///< In c_cc.

inline constexpr unsigned char signature = 0xA8;
inline constexpr unsigned char parity_bit = 0x04;
inline constexpr unsigned char size_bits = 0x03;  ///< The character size, less five.

constexpr bool is_present(unsigned char mark) { return (mark & ~(parity_bit | size_bits)) == signature; }

/// Lists the ptys that act as UARTs, as "FILESYSTEM:DEVICE,...": st_dev and st_rdev, in decimal.
inline constexpr const char* devices_variable = "METERSIM_UART_DEVICES";
/// Their symlinks, in the same order, each with a line end after it. A pty that was unplugged returns as another
/// device.
inline constexpr const char* paths_variable = "METERSIM_UART_PATHS";

}  // namespace metersim::uart_mark
