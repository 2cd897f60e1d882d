#include "sim/wire/dlt645.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace metersim::dlt645 {
namespace {

constexpr std::uint8_t end_byte = 0x16;
constexpr std::uint8_t data_offset = 0x33;
constexpr std::uint8_t wildcard = 0xAA;

std::uint8_t checksum(ByteView bytes) { return low_byte(std::accumulate(bytes.begin(), bytes.end(), 0U)); }

}  // namespace

std::optional<std::uint32_t> Frame::identifier() const {
  if (data.size() < 4 || (command() != Command::read && command() != Command::write)) return std::nullopt;
  return std::uint32_t{data[3]} << 24 | std::uint32_t{data[2]} << 16 | std::uint32_t{data[1]} << 8 | data[0];
}

std::size_t preamble_size(ByteView bytes) {
  std::size_t size = 0;
  while (size < bytes.size() && bytes[size] == preamble_byte) ++size;
  return size;
}

std::size_t frame_size(ByteView start) {
  if (start.empty() || start[0] != start_byte) return 0;
  if (start.size() >= control_offset && start[control_offset - 1] != start_byte) return 0;
  return header_size + 2 + (start.size() >= header_size ? start[header_size - 1] : 0);
}

std::optional<Frame> parse(ByteView bytes) {
  bytes = bytes.subspan(preamble_size(bytes));
  if (bytes.empty() || frame_size(bytes) != bytes.size() || bytes.back() != end_byte) return std::nullopt;
  const ByteView summed = bytes.first(bytes.size() - 2);
  if (checksum(summed) != bytes[summed.size()]) return std::nullopt;
  Frame frame{.control = bytes[control_offset], .data = copy_of(summed.subspan(header_size))};
  std::ranges::copy(bytes.subspan(1, frame.address.size()), frame.address.begin());
  for (std::uint8_t& byte : frame.data) byte -= data_offset;
  return frame;
}

void append_frame(Bytes& out, const Frame& frame, std::size_t preamble) {
  out.insert(out.end(), preamble, preamble_byte);
  const std::size_t start = out.size();
  out.push_back(start_byte);
  append(out, frame.address);
  out.push_back(start_byte);
  out.push_back(frame.control);
  out.push_back(low_byte(frame.data.size()));
  for (const std::uint8_t byte : frame.data) out.push_back(low_byte(byte + data_offset));
  out.push_back(checksum(ByteView(out).subspan(start)));
  out.push_back(end_byte);
}

Address address_of(std::uint64_t number) {
  Bytes digits;
  Address address{};
  append_bcd(digits, number, address.size());
  std::ranges::copy(digits, address.begin());
  return address;
}

std::string to_text(const Address& address) {
  std::string text;
  for (const std::uint8_t byte : address) text.insert(0, fmt::format("{:02X}", byte));
  return text;
}

bool is_broadcast(const Address& address) {
  return std::ranges::all_of(address, [](std::uint8_t byte) { return byte == 0x99; });
}

bool reaches(const Address& wanted, const Address& own) {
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

std::string_view name_of(Command command) {
  switch (command) {
    case Command::read: return "read";
    case Command::read_address: return "read address";
    case Command::write: return "write";
    case Command::write_address: return "write address";
    case Command::change_baud: return "change baud";
    case Command::clear: return "clear";
  }
  return "unknown command";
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
