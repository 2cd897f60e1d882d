#include "sim/wire/dlt645.hpp"

#include <algorithm>
#include <chrono>

#include "sim/base/format.hpp"

namespace metersim::dlt645 {
namespace {

constexpr std::uint8_t wildcard = 0xAA;

using Effect = CommandType::Effect;
constexpr auto command_types = std::to_array<CommandType>({
    {0x08, "set time"},  // In both editions.
    {0x11, "read", 4, Effect::reads},
    {0x12, "read follow-up", 4, Effect::reads},
    {0x13, "read address", 0, Effect::reads},
    {0x14, "write", 4},
    {0x15, "write address", 0, Effect::changes_address},
    {0x17, "change baud"},
    {0x1A, "clear"},
    {0x1C, "switch load"},
    {0x01, "read", 2, Effect::reads, true},
    {0x02, "read follow-up", 2, Effect::reads, true},
    {0x03, "read again (1997) or authenticate"},
    {0x04, "write", 2, Effect::other, true},
    {0x0A, "write address", 0, Effect::changes_address, true},
    {0x0C, "change baud", 0, Effect::other, true},
    {0x0F, "change password", 0, Effect::other, true},
    {0x10, "clear maximum demand", 0, Effect::other, true},
});
constexpr CommandType unknown_command{.name = "unknown command"};

}  // namespace

std::string CommandType::title() const { return fmt::format("DL/T 645{} {}", is_from_1997 ? "-1997" : "", name); }

const CommandType& Pdu::type() const {
  const auto* found = std::ranges::find(command_types, static_cast<std::uint8_t>(command()), &CommandType::code);
  return found == command_types.end() ? unknown_command : *found;
}

std::optional<std::uint32_t> Pdu::identifier() const {
  const std::size_t size = type().identifier_size;
  if (size == 0 || data.size() < size) return std::nullopt;
  std::uint32_t number = 0;
  for (std::size_t i = size; i-- > 0;) number = number << 8 | data[i];
  return number;
}

std::optional<std::uint32_t> Pdu::item() const {
  return command() == Command::read || command() == Command::write ? identifier() : std::nullopt;
}

std::optional<std::string> Pdu::time() const {
  constexpr std::size_t size = 6;  // ss mm hh DD MM YY
  if (data.size() != size || !parse_bcd(data)) return std::nullopt;
  const auto part = [this](std::size_t index) { return static_cast<unsigned>(*parse_bcd(data.subspan(index, 1))); };
  const int year = 2000 + static_cast<int>(part(5));
  const bool is_a_day = (std::chrono::year(year) / std::chrono::month(part(4)) / std::chrono::day(part(3))).ok();
  const bool is_a_time = part(2) < 24 && part(1) < 60 && part(0) < 60;
  if (!is_a_day || !is_a_time) return std::nullopt;
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}", year, part(4), part(3), part(2), part(1), part(0));
}

std::size_t preamble_size(ByteView bytes) {
  std::size_t size = 0;
  while (size < bytes.size() && bytes[size] == preamble_byte) ++size;
  return size;
}

MeterAddress address_of(std::uint64_t number) {
  Bytes digits;
  MeterAddress address{};
  append_bcd(digits, number, address.size());
  std::ranges::copy(digits, address.begin());
  return address;
}

std::string to_text(const MeterAddress& address) {
  std::string text;
  for (const std::uint8_t byte : address) text.insert(0, fmt::format("{:02X}", byte));
  return text;
}

bool is_broadcast(const MeterAddress& address) {
  return std::ranges::all_of(address, [](std::uint8_t byte) { return byte == 0x99; });
}

bool reaches(const MeterAddress& wanted, const MeterAddress& own) {
  std::size_t given = wanted.size();
  while (given > 0 && wanted.at(given - 1) == wildcard) --given;
  return same_bytes(ByteView(wanted).first(given), ByteView(own).first(given));
}

void append_bcd(Bytes& out, std::uint64_t number, std::size_t size) {
  for (std::size_t i = 0; i < size; ++i, number /= 100) out.push_back(low_byte(number / 10 % 10 << 4 | number % 10));
}

std::optional<std::uint64_t> parse_bcd(ByteView bytes) {
  std::uint64_t number = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) {
    const std::uint64_t tens = bytes[i] >> 4;
    const std::uint64_t ones = bytes[i] & 0xF;
    if (tens > 9 || ones > 9) return std::nullopt;
    number = number * 100 + tens * 10 + ones;
  }
  return number;
}

std::string_view name_of(Error error) {
  switch (error) {
    case Error::no_such_data: return "no such data";
    case Error::not_authorised: return "not authorised";
    case Error::rate_refused: return "rate refused";
    case Error::other: break;
  }
  return "other error";
}

}  // namespace metersim::dlt645
