#include "sim/wire/line.hpp"

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

constexpr std::uint32_t fastest_timed_baud = 19200;

}  // namespace

bool LineSettings::agrees_with(const LineSettings& other) const {
  const bool parity_known = parity != Parity::unknown && other.parity != Parity::unknown;
  if (parity_known && parity != other.parity) return false;
  if (data_bits && other.data_bits && data_bits != other.data_bits) return false;
  return baud == other.baud;
}

Duration LineSettings::character_time() const {
  const int bits = 1 + data_bits.value_or(8) + (parity == Parity::odd || parity == Parity::even ? 1 : 0) + stop_bits;
  return from_seconds(bits / static_cast<double>(baud == 0 ? 1 : baud));
}

Duration LineSettings::frame_gap() const {
  return baud > fastest_timed_baud ? Duration(1750) : character_time() * 7 / 2;
}

std::string to_text(const LineSettings& line) {
  return fmt::format("{}-{}{}{}", line.baud, line.data_bits.value_or(8),
                     std::string_view("NOE?").at(static_cast<std::size_t>(line.parity)), line.stop_bits);
}

LineSettings parse_line(std::string_view text) {
  const std::string plain = lower(text);
  const auto parts = split(plain, '-');
  const std::int64_t baud = parse_integer(parts[0]).value_or(0);
  if (parts.size() == 2 && baud >= 50 && baud <= 4'000'000 && parts[1].size() == 3) {
    const std::string_view format = parts[1];
    const std::size_t parity = std::string_view("noe").find(format[1]);
    const bool has_data_bits = format[0] == '7' || format[0] == '8';
    const bool has_stop_bits = format[2] == '1' || format[2] == '2';
    if (has_data_bits && parity != std::string_view::npos && has_stop_bits) {
      return {static_cast<std::uint32_t>(baud), static_cast<Parity>(parity), static_cast<std::uint8_t>(format[2] - '0'),
              static_cast<std::uint8_t>(format[0] - '0')};
    }
  }
  throw InputError(fmt::format("\"{}\" is not a line setting; write one like 9600-8N1 or 19200-8E1", text));
}

}  // namespace metersim
