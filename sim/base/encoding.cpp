#include "sim/base/encoding.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <memory>

#include "sim/base/error.hpp"

namespace metersim {
namespace {

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr std::string_view replacement = "\xEF\xBF\xBD";

unsigned byte_at(std::string_view text, std::size_t i) {
  return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
}

struct Utf8Census {
  std::size_t characters = 0;  ///< Of more than one byte.
  std::size_t errors = 0;
};

Utf8Census census(std::string_view raw) {
  Utf8Census found;
  while (!raw.empty()) {
    const std::size_t size = utf8_character_size(raw);
    found.characters += size > 1 ? 1 : 0;
    found.errors += size == 0 ? 1 : 0;
    raw.remove_prefix(size == 0 ? 1 : size);
  }
  return found;
}

/// Everyday Chinese has both bytes of a pair from A1 up. Western accents and signs mostly stand alone.
bool looks_like_gbk(std::string_view raw) {
  std::size_t common = 0;
  std::size_t other = 0;
  for (std::size_t i = 0; i < raw.size(); ++i) {
    if (byte_at(raw, i) < 0x80) continue;
    ++(byte_at(raw, i) >= 0xA1 && byte_at(raw, i + 1) >= 0xA1 ? common : other);
    ++i;
  }
  return common > other;
}

std::string convert(std::string_view raw, const char* from, std::size_t unit_size) {
  iconv_t opened = iconv_open("UTF-8", from);
  if (reinterpret_cast<std::intptr_t>(opened) == -1)
    throw UnknownEncoding(
        std::string("the encoding \"") + from +
        "\" is unknown here; iconv --list shows the known ones. Small systems leave out the C library's "
        "converters (gconv)");
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string input(raw);
  std::string out;
  char* in = input.data();
  std::size_t in_left = input.size();
  while (in_left > 0) {
    std::array<char, 4096> block{};
    char* cursor = block.data();
    std::size_t room = block.size();
    const bool stuck = iconv(opened, &in, &in_left, &cursor, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    out.append(block.data(), cursor);
    if (stuck) {
      const std::size_t skipped = std::min(unit_size, in_left);
      out += replacement;
      in += skipped;
      in_left -= skipped;
    }
  }
  return out;
}

std::string without_mark(std::string text) {
  if (text.starts_with(utf8_mark)) text.erase(0, utf8_mark.size());
  return text;
}

}  // namespace

std::string_view name_of(Encoding encoding) {
  constexpr std::array<std::string_view, 5> names{"UTF-8", "UTF-16LE", "UTF-16BE", "GBK", "Windows-1252"};
  return names.at(static_cast<std::size_t>(encoding));
}

std::size_t utf8_character_size(std::string_view text) {
  const unsigned lead = byte_at(text, 0);
  if (lead < 0x80) return text.empty() ? 0 : 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t size = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  for (std::size_t i = 1; i < size; ++i) {
    if ((byte_at(text, i) & 0xC0) != 0x80) return 0;
  }
  const unsigned second = byte_at(text, 1);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
  return overlong || no_character ? 0 : size;
}

char32_t code_point(std::string_view character) {
  const unsigned bits_of_first = character.size() == 1 ? 0x7FU : 0x7FU >> character.size();
  char32_t code = static_cast<unsigned char>(character[0]) & bits_of_first;
  for (const unsigned char byte : character.substr(1)) code = code << 6 | (byte & 0x3FU);
  return code;
}

Encoding detect_encoding(std::string_view raw) {
  if (raw.starts_with(utf8_mark)) return Encoding::utf8;
  if (raw.starts_with("\xFF\xFE")) return Encoding::utf16le;
  if (raw.starts_with("\xFE\xFF")) return Encoding::utf16be;
  const std::string_view start = raw.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros.at(i % 2) += start[i] == '\0' ? 1 : 0;
  if (zeros[1] > start.size() / 8 && zeros[1] > zeros[0] * 2) return Encoding::utf16le;
  if (zeros[0] > start.size() / 8 && zeros[0] > zeros[1] * 2) return Encoding::utf16be;
  // A stray byte does not change what the rest is. GBK passes for UTF-8 far less often than not.
  if (const Utf8Census found = census(raw); found.errors * 3 <= found.characters) return Encoding::utf8;
  return looks_like_gbk(raw) ? Encoding::gbk : Encoding::windows1252;
}

std::string to_utf8(std::string_view raw, Encoding encoding) {
  std::string text;
  switch (encoding) {
    case Encoding::utf8: text = census(raw).errors == 0 ? std::string(raw) : convert(raw, "UTF-8", 1); break;
    case Encoding::utf16le: text = convert(raw, "UTF-16LE", 2); break;
    case Encoding::utf16be: text = convert(raw, "UTF-16BE", 2); break;
    case Encoding::gbk: text = convert(raw, "GB18030", 1); break;
    case Encoding::windows1252: text = convert(raw, "WINDOWS-1252", 1); break;
  }
  return without_mark(std::move(text));
}

std::string to_utf8(std::string_view raw, const std::string& iconv_name) {
  return without_mark(convert(raw, iconv_name.c_str(), 1));
}

}  // namespace metersim
