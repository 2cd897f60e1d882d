#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sim/base/time.hpp"

namespace metersim {

enum class Parity : std::uint8_t { none, odd, even, unknown };

/// The settings of a serial line.
struct LineSettings {
  std::uint32_t baud = 9600;
  Parity parity = Parity::none;  ///< A pty loses its master's parity, which is then unknown.
  std::uint8_t stop_bits = 1;
  std::optional<std::uint8_t> data_bits = 8;  ///< A pty loses these too.

  bool operator==(const LineSettings&) const = default;
  /// Whether the two understand each other, as far as is known. Stop bits do not count: a UART checks only the first.
  [[nodiscard]] bool agrees_with(const LineSettings& other) const;
  [[nodiscard]] Duration character_time() const;
  [[nodiscard]] Duration time_of(std::size_t characters) const {
    return character_time() * static_cast<Duration::rep>(characters);
  }
  /// The silence that sets frames apart: 3.5 characters, or 1.75 ms above 19200 baud (SL 2.5.1.1).
  [[nodiscard]] Duration frame_gap() const;
};

/// "9600-8N1"; an unknown parity is "?", and unknown data bits show as the 8 that a pty reports.
std::string to_text(const LineSettings& line);

/// Reads what to_text writes, in either letter case. Throws an InputError.
LineSettings parse_line(std::string_view text);

}  // namespace metersim
