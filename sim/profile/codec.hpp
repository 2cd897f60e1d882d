#pragma once

#include <array>

#include "sim/base/bytes.hpp"

namespace metersim {

enum class Type : std::uint8_t {
  bit,
  u16,
  i16,
  u32,
  i32,
  u64,
  i64,
  f32,
  f64,
  bcd16,
  bcd32,
  text,
  wide_text,
  bcd_datetime
};
inline constexpr std::array<std::string_view, 14> type_names{"bit",   "u16",  "i16",       "u32",         "i32",
                                                             "u64",   "i64",  "f32",       "f64",         "bcd16",
                                                             "bcd32", "text", "wide_text", "bcd_datetime"};
constexpr std::string_view name_of(Type type) { return type_names.at(static_cast<std::size_t>(type)); }

/// A is the high byte.
enum class ByteOrder : std::uint8_t { abcd, cdab, badc, dcba };
inline constexpr std::array<std::string_view, 4> order_names{"ABCD", "CDAB", "BADC", "DCBA"};
constexpr std::string_view name_of(ByteOrder order) { return order_names.at(static_cast<std::size_t>(order)); }

/// Registers that a type takes; 0 for the text types, whose length is free. A bit is kept in one.
std::uint16_t words_of(Type type);

/// Turns engineering values into register contents and back. Numbers are long double so that 64-bit integers stay
/// exact, except on 32-bit ARM. A date is a number of seconds since 2000.
struct Codec {
  Type type = Type::u16;
  ByteOrder order = ByteOrder::abcd;
  std::uint16_t words = 1;
  double scale = 1;

  bool operator==(const Codec&) const = default;
  [[nodiscard]] std::size_t size() const { return std::size_t{words} * 2; }
  [[nodiscard]] bool is_text() const { return type == Type::text || type == Type::wide_text; }
  [[nodiscard]] bool is_float() const { return type == Type::f32 || type == Type::f64; }
  /// In binary, so that each bit can have a meaning of its own.
  [[nodiscard]] bool is_integer() const { return type >= Type::u16 && type <= Type::i64; }
  /// An unsigned type with a negative scale.
  [[nodiscard]] bool is_never_positive() const;
  /// Whether a part of it is meaningless without the rest.
  [[nodiscard]] bool is_indivisible() const { return !is_text() && type != Type::bcd_datetime; }
  /// Significant digits that are worth showing.
  [[nodiscard]] int digits() const { return type == Type::f32 ? 7 : 15; }

  [[nodiscard]] bool fits(long double number) const;
  /// `number` as a counter of this type would show it after rolling over. Floats do not roll over.
  [[nodiscard]] double wrapped(double number) const;
  /// The lowest and highest engineering value.
  [[nodiscard]] std::array<long double, 2> range() const;

  /// Rounds to nearest and saturates; NaN gives 0. `out` has size() bytes.
  void encode(long double number, std::span<std::uint8_t> out) const;
  /// The contents for NaN or an infinity, which encode() never gives. Only for a float.
  [[nodiscard]] Bytes encode_not_finite(double number) const;
  /// Nothing for digits that are not BCD or an impossible date; 0 for text.
  [[nodiscard]] std::optional<long double> decode(ByteView bytes) const;

  /// Register contents for a number, text or date as a user writes it. Throws an InputError when it does not fit.
  [[nodiscard]] Bytes parse(std::string_view text) const;
  /// The reverse of parse.
  [[nodiscard]] std::string format(ByteView bytes) const;
};

}  // namespace metersim
