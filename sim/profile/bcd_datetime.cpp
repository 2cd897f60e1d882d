#include "sim/profile/bcd_datetime.hpp"

#include <array>
#include <chrono>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"

namespace metersim::bcd_datetime {
namespace {

namespace chrono = std::chrono;

constexpr int first_year = 2000;
constexpr chrono::sys_days first_day = chrono::year{first_year} / 1 / 1;

}  // namespace

void encode(std::int64_t seconds, std::span<std::uint8_t> out) {
  const chrono::year_month_day date = first_day + chrono::days{seconds / 86400};
  const std::array<std::int64_t, 6> fields{static_cast<int>(date.year()) - first_year,
                                           static_cast<unsigned>(date.month()),
                                           static_cast<unsigned>(date.day()),
                                           seconds / 3600 % 24,
                                           seconds / 60 % 60,
                                           seconds % 60};
  for (std::size_t i = 0; i < fields.size(); ++i) out[i] = low_byte(fields.at(i) / 10 << 4 | fields.at(i) % 10);
}

std::optional<std::int64_t> decode(ByteView bytes) {
  std::array<int, 6> fields{};
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (bytes[i] >> 4 > 9 || (bytes[i] & 0xF) > 9) return std::nullopt;
    fields.at(i) = (bytes[i] >> 4) * 10 + (bytes[i] & 0xF);
  }
  const auto [year, month, day, hour, minute, second] = fields;
  const chrono::year_month_day date = chrono::year{first_year + year} / month / day;
  if (!date.ok() || hour > 23 || minute > 59 || second > 59) return std::nullopt;
  return chrono::seconds(chrono::sys_days(date) - first_day).count() + (hour * 3600 + minute * 60 + second);
}

Bytes parse(std::string_view text) {
  std::string digits(text);
  std::erase_if(digits, [](char c) { return c == '-' || c == ':' || c == ' ' || c == 'T'; });
  auto bytes = digits.starts_with("20") ? parse_hex(digits.substr(2)) : std::nullopt;
  if (!bytes || bytes->size() != 6 || !decode(*bytes)) {
    throw InputError(fmt::format("\"{}\" is not a time from 2000 to 2099 like 2026-01-31 08:00:00", text));
  }
  return *bytes;
}

std::string format(ByteView bytes) {
  return fmt::format("20{:02X}-{:02X}-{:02X} {:02X}:{:02X}:{:02X}", bytes[0], bytes[1], bytes[2], bytes[3], bytes[4],
                     bytes[5]);
}

}  // namespace metersim::bcd_datetime
