#pragma once

#include <span>

#include "harness/table/options.hpp"
#include "sim/profile/register.hpp"

/// How vendors spell things, in English, Chinese and German.
namespace metersim::table {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

/// Without white space at either end, no-break and ideographic spaces included.
std::string_view strip(std::string_view text);
/// Full-width forms, typographic spaces, dashes, signs and accents become ASCII, and umlauts two letters.
std::string fold(std::string_view text);
/// Folded, in lower case, without spaces and punctuation: what spellings are compared by.
std::string key_of(std::string_view text);
/// Whether `text` holds any of the `|`-separated parts.
bool mentions(std::string_view text, std::string_view parts);

/// "Voltage (V)" as "Voltage" and "V", folded. The aside is empty when the text does not end in brackets.
struct Bracketed {
  std::string main;
  std::string aside;
};
Bracketed split_aside(std::string_view text);

struct Heading {
  Field field = Field::name;
  std::size_t rank = 0;  ///< Of two columns for one field, the lower wins.
};
std::optional<Heading> heading_of(std::string_view text);

struct TypeWord {
  Type type = Type::u16;
  bool any_width = false;      ///< As "int": a length may widen it.
  std::size_t characters = 0;  ///< As in "char[8]".
};
std::optional<TypeWord> type_of(std::string_view text);
/// The type of the same kind that takes `words` registers, if there is one; else `type`.
Type with_width(Type type, std::size_t words);
/// Changes only integer types.
Type with_sign(Type type, bool is_signed);

std::optional<Access> access_of(std::string_view text);
std::optional<Table> table_named(std::string_view text);
std::optional<ByteOrder> order_of(std::string_view text);
std::optional<bool> signedness_of(std::string_view text);

/// "-", "/", "N/A": a cell that says it is empty.
bool is_placeholder(std::string_view text);
bool is_reserved(std::string_view text);
bool is_unit(std::string_view text);

}  // namespace metersim::table
