#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace metersim {

std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// The bytes of the character that `text` starts with, if it can steer a terminal, break a line or turn text round: C0,
/// C1, and Unicode's marks of direction and line ends. Else 0.
std::size_t control_character_size(std::string_view text);

/// Those characters become spaces, but for any in `kept`, and bytes that are not UTF-8 become U+FFFD.
std::string printable(std::string_view text, std::string_view kept = {});

/// printable, and cut with "..." if it has more than `most` bytes.
std::string shortened(std::string_view text, std::size_t most);

/// Terminal columns that UTF-8 text takes; Chinese characters take two.
std::size_t display_width(std::string_view text);

/// "1 case", "2 cases". Give `plural` where adding an s is wrong.
std::string counted(std::size_t count, std::string_view noun, std::string_view plural = {});

/// Decimal or "0x" hex, with nothing after it.
std::optional<std::int64_t> parse_integer(std::string_view text);

/// As parse_integer, and fractions and exponents too. Long double, so that 64-bit integers stay exact.
std::optional<long double> parse_number(std::string_view text);

/// Whole numbers in full; others to `digits` significant digits, without trailing zeros.
std::string format_number(long double number, int digits = 12);

/// `; did you mean "x"?` for the nearest of `known`, or nothing when none is near.
std::string did_you_mean(std::string_view word, const std::vector<std::string_view>& known);

/// "a, b or c"
std::string alternatives(const std::vector<std::string_view>& words);

/// did_you_mean, or else `; expected a, b or c`.
std::string suggest(std::string_view word, const std::vector<std::string_view>& known);

}  // namespace metersim
