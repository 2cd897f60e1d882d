#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sim/base/error.hpp"

namespace metersim {

/// The C library has no converter for an encoding. The reader of a file catches this, and names the file.
class UnknownEncoding : public InputError {
 public:
  using InputError::InputError;
};

enum class Encoding : std::uint8_t { utf8, utf16le, utf16be, gbk, windows1252 };

std::string_view name_of(Encoding encoding);

/// Bytes in the UTF-8 character that `text` starts with, or 0 when it is not one.
std::size_t utf8_character_size(std::string_view text);

/// The number of one whole UTF-8 character.
char32_t code_point(std::string_view character);

/// By the byte-order mark, then the pattern of zero bytes, then which decoding makes sense.
Encoding detect_encoding(std::string_view raw);

/// UTF-8 without a byte-order mark. What cannot be decoded becomes U+FFFD.
std::string to_utf8(std::string_view raw, Encoding encoding);

/// The same for any encoding that iconv knows by this name. Throws an InputError for one that it does not.
std::string to_utf8(std::string_view raw, const std::string& iconv_name);

}  // namespace metersim
