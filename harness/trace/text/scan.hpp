#pragma once

#include <initializer_list>

#include "sim/base/bytes.hpp"

namespace metersim::logs {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_word(char c) { return is_digit(c) || is_letter(c) || c == '_'; }
/// The character at `index`, or zero outside the text. An index that has wrapped below zero is outside too.
constexpr char char_at(std::string_view text, std::size_t index) { return index < text.size() ? text[index] : '\0'; }
constexpr bool contains(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }
bool contains_any(std::string_view text, std::initializer_list<std::string_view> parts);

/// A line cut at a tool's marker. What stands before it is a logger's prefix, with any time.
struct Cut {
  std::string_view before;
  std::string_view after;
};

/// Cuts at the first of `markers` that the text holds.
std::optional<Cut> cut(std::string_view text, std::initializer_list<std::string_view> markers);

/// Bytes written in hex.
struct HexRun {
  Bytes bytes;                ///< Up to any flaw.
  std::size_t end = 0;        ///< Where it stops in the text.
  std::size_t words = 0;      ///< Flawed ones too.
  std::size_t last_word = 0;  ///< How many of `bytes` come before the last good word.
  bool spaced = false;        ///< Spaces, commas or prefixes part its bytes, which is not so in a date or an address.
  std::string flaw;           ///< What is wrong with the first word that is nearly hex.
};

/// The run that `text` starts with, after any spaces: `01 03`, `0x1, 0x3`, `\x01\x03`, `01H 03H`, `01:03` or `0103`.
HexRun scan_hex(std::string_view text);

/// The bytes of the Python string literal that `text` starts with, where each character stands for one.
HexRun scan_literal(std::string_view text);

/// The longest row of bytes with single spaces between, for a line of a hex dump that has no marker to cut at.
Bytes scan_dump_row(std::string_view text);

/// Whether the bytes start with a frame whose check value or length field is right.
bool starts_with_frame(ByteView bytes);

}  // namespace metersim::logs
