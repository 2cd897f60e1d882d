#include "sim/base/bytes.hpp"

#include <algorithm>
#include <cctype>

namespace metersim {

bool same_bytes(ByteView a, ByteView b) { return std::ranges::equal(a, b); }

void append_hex(std::string& out, ByteView bytes) {
  if (bytes.empty()) return;
  constexpr std::string_view digits = "0123456789ABCDEF";
  const std::size_t start = out.size();
  out.append(bytes.size() * 3 - 1, ' ');
  char* cursor = out.data() + start;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    cursor[i * 3] = digits[bytes[i] >> 4];
    cursor[i * 3 + 1] = digits[bytes[i] & 0xF];
  }
}

std::string to_hex(ByteView bytes) {
  std::string out;
  append_hex(out, bytes);
  return out;
}

std::optional<Bytes> parse_hex(std::string_view text) {
  Bytes out;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (std::isspace(static_cast<unsigned char>(text[i])) != 0) continue;
    if (i + 1 == text.size() || hex_digit(text[i]) < 0 || hex_digit(text[i + 1]) < 0) return std::nullopt;
    out.push_back(static_cast<std::uint8_t>(hex_digit(text[i]) << 4 | hex_digit(text[i + 1])));
    ++i;
  }
  return out;
}

}  // namespace metersim
