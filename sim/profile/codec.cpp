#include "sim/profile/codec.hpp"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <charconv>
#include <cmath>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/bcd_datetime.hpp"

namespace metersim {
namespace {

bool is_bcd(Type type) { return type == Type::bcd16 || type == Type::bcd32; }

std::array<long double, 2> wire_range(Type type) {
  switch (type) {
    case Type::bit: return {0, 1};
    case Type::u16: return {0, UINT16_MAX};
    case Type::i16: return {INT16_MIN, INT16_MAX};
    case Type::u32: return {0, UINT32_MAX};
    case Type::i32: return {INT32_MIN, INT32_MAX};
    case Type::u64: return {0, static_cast<long double>(UINT64_MAX)};
    case Type::i64: return {static_cast<long double>(INT64_MIN), static_cast<long double>(INT64_MAX)};
    case Type::f32: return {-FLT_MAX, FLT_MAX};
    case Type::f64: return {-DBL_MAX, DBL_MAX};
    case Type::bcd16: return {0, 9999};
    case Type::bcd32: return {0, 99'999'999};
    case Type::bcd_datetime: return {0, bcd_datetime::seconds_in_century - 1};
    default: return {0, 0};
  }
}

/// 100 for a scale of 0.01, else 0. Dividing by it gives the decimal that people expect, where multiplying by 0.01 is
/// off in the last place and would fail a comparison with a limit.
double divisor_of(double scale) {
  const double divisor = std::round(1 / scale);
  return std::abs(divisor) > 1 && std::abs(divisor * scale - 1) < 1e-12 ? divisor : 0;
}

long double to_wire(const Codec& codec, long double number) {
  if (codec.scale != 1) {
    const double divisor = divisor_of(codec.scale);
    const auto plain = static_cast<double>(number);
    number = divisor != 0 ? plain * divisor : plain / codec.scale;
  }
  if (codec.is_float()) return number;
  return codec.type == Type::bcd_datetime ? std::floor(number + 1e-6L) : std::round(number);
}

long double from_wire(const Codec& codec, long double wire) {
  if (codec.scale == 1) return wire;
  if (wire == 0) return 0;  // A negative scale would make it -0.
  const double divisor = divisor_of(codec.scale);
  return divisor != 0 ? static_cast<double>(wire) / divisor : static_cast<double>(wire) * codec.scale;
}

/// Where the byte that is `index` from the high end stands on the wire.
std::size_t position(const Codec& codec, std::size_t index) {
  const bool words_swapped = codec.order == ByteOrder::cdab || codec.order == ByteOrder::dcba;
  const bool bytes_swapped = codec.order == ByteOrder::badc || codec.order == ByteOrder::dcba;
  const std::size_t word = words_swapped ? codec.words - 1 - index / 2 : index / 2;
  return word * 2 + (bytes_swapped ? 1 - index % 2 : index % 2);
}

/// The double that prints as the float does: 0.1f becomes 0.1.
double widen(float number) {
  std::array<char, 32> text{};
  double wide = number;
  const char* end = std::to_chars(text.data(), text.data() + text.size(), number).ptr;
  std::from_chars(text.data(), end, wide);
  return wide;
}

std::uint64_t bits_of(Type type, long double wire) {
  if (type == Type::f32) return std::bit_cast<std::uint32_t>(static_cast<float>(wire));
  if (type == Type::f64) return std::bit_cast<std::uint64_t>(static_cast<double>(wire));
  if (wire < 0) return static_cast<std::uint64_t>(static_cast<std::int64_t>(wire));
  auto whole = static_cast<std::uint64_t>(wire);
  if (!is_bcd(type)) return whole;
  std::uint64_t digits = 0;
  for (int shift = 0; whole != 0; shift += 4, whole /= 10) digits |= whole % 10 << shift;
  return digits;
}

void put_bits(const Codec& codec, std::uint64_t bits, std::span<std::uint8_t> out) {
  for (std::size_t i = codec.size(); i-- > 0; bits >>= 8) out[position(codec, i)] = low_byte(bits);
}

std::optional<long double> number_of(Type type, std::uint64_t bits) {
  switch (type) {
    case Type::i16: return static_cast<std::int16_t>(bits);
    case Type::i32: return static_cast<std::int32_t>(bits);
    case Type::i64: return static_cast<std::int64_t>(bits);
    case Type::f32: return widen(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
    case Type::f64: return std::bit_cast<double>(bits);
    default: break;
  }
  if (!is_bcd(type)) return bits;
  std::uint64_t whole = 0;
  for (std::uint64_t weight = 1; bits != 0; bits >>= 4, weight *= 10) {
    if ((bits & 0xF) > 9) return std::nullopt;
    whole += (bits & 0xF) * weight;
  }
  return whole;
}

/// Where each character of a text value stands.
std::vector<std::size_t> character_positions(const Codec& codec) {
  std::vector<std::size_t> positions;
  const std::size_t swap = codec.order == ByteOrder::badc || codec.order == ByteOrder::dcba ? 1 : 0;
  const std::size_t step = codec.type == Type::wide_text ? 2 : 1;
  for (std::size_t i = step - 1; i < codec.size(); i += step) positions.push_back(i ^ swap);
  return positions;
}

}  // namespace

std::uint16_t words_of(Type type) {
  constexpr std::array<std::uint16_t, type_names.size()> words{1, 1, 1, 2, 2, 4, 4, 2, 4, 1, 2, 0, 0, 3};
  return words.at(static_cast<std::size_t>(type));
}

bool Codec::is_never_positive() const { return scale < 0 && wire_range(type)[0] == 0; }

bool Codec::fits(long double number) const {
  const auto [lowest, highest] = wire_range(type);
  const long double wire = to_wire(*this, number);
  return wire >= lowest && wire <= highest;
}

double Codec::wrapped(double number) const {
  if (is_float() || fits(number)) return number;
  const auto [lowest, highest] = wire_range(type);
  const long double turn = highest - lowest + 1;
  return static_cast<double>(number - from_wire(*this, std::floor((to_wire(*this, number) - lowest) / turn) * turn));
}

std::array<long double, 2> Codec::range() const {
  const auto [lowest, highest] = wire_range(type);
  const long double a = from_wire(*this, lowest);
  const long double b = from_wire(*this, highest);
  return {std::min(a, b), std::max(a, b)};
}

void Codec::encode(long double number, std::span<std::uint8_t> out) const {
  const auto [lowest, highest] = wire_range(type);
  const long double wire = std::isnan(number) || number == 0 ? 0 : std::clamp(to_wire(*this, number), lowest, highest);
  if (type == Type::bcd_datetime) {
    bcd_datetime::encode(static_cast<std::int64_t>(wire), out);
  } else if (!is_text()) {
    put_bits(*this, bits_of(type, wire), out);
  }
}

Bytes Codec::encode_not_finite(double number) const {
  Bytes bytes(size());
  put_bits(*this, bits_of(type, std::isnan(number) ? number : to_wire(*this, number)), bytes);
  return bytes;
}

std::optional<long double> Codec::decode(ByteView bytes) const {
  if (is_text()) return 0;
  if (type == Type::bcd_datetime) return bcd_datetime::decode(bytes);
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < size(); ++i) bits = bits << 8 | bytes[position(*this, i)];
  const auto wire = number_of(type, bits);
  return wire ? std::optional(from_wire(*this, *wire)) : std::nullopt;
}

Bytes Codec::parse(std::string_view text) const {
  if (type == Type::bcd_datetime) return bcd_datetime::parse(text);
  Bytes bytes(size());
  if (is_text()) {
    const auto positions = character_positions(*this);
    if (text.size() > positions.size()) {
      throw InputError(fmt::format("\"{}\" is longer than the {} characters that fit", text, positions.size()));
    }
    for (std::size_t i = 0; i < text.size(); ++i) bytes[positions[i]] = static_cast<std::uint8_t>(text[i]);
    return bytes;
  }
  const auto number = parse_number(text);
  if (!number) throw InputError(fmt::format("\"{}\" is not a number", text));
  if (!fits(*number)) {
    throw InputError(fmt::format("{} is out of range: this {} holds {} to {}", text, name_of(type),
                                 format_number(range()[0]), format_number(range()[1])));
  }
  encode(*number, bytes);
  return bytes;
}

std::string Codec::format(ByteView bytes) const {
  if (is_text()) {
    std::string text;
    for (const std::size_t at : character_positions(*this)) text += static_cast<char>(bytes[at]);
    return text.substr(0, text.find('\0'));
  }
  const auto number = decode(bytes);
  if (!number) return to_hex(bytes);
  return type == Type::bcd_datetime ? bcd_datetime::format(bytes) : format_number(*number, digits());
}

}  // namespace metersim
