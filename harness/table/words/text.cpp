#include "harness/table/words/text.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "harness/output/regex.hpp"
#include "sim/base/encoding.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

constexpr std::array<std::string_view, 12> blanks{
    std::string_view("\0", 1), " ", "\t", "\r", "\n", "\f", "\u00A0", "\u3000", "\u202F", "\u2009", "\u200B", "\uFEFF"};

const std::unordered_map<std::string_view, std::string_view>& plain_forms() {
  static const std::unordered_map<std::string_view, std::string_view> forms{
      {"\u00AD", ""}, {"\u00A0", " "}, {"\u3000", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u200B", ""},
      {"\uFEFF", ""}, {"\u2212", "-"}, {"\u2013", "-"}, {"\u2014", "-"}, {"\u301C", "~"}, {"…", "..."},
      {"×", "*"},     {"÷", "/"},      {"、", ";"},     {"【", "["},     {"】", "]"},     {"ä", "ae"},
      {"ö", "oe"},    {"ü", "ue"},     {"Ä", "Ae"},     {"Ö", "Oe"},     {"Ü", "Ue"},     {"ß", "ss"}};
  return forms;
}

std::string fold_character(std::string_view character) {
  if (character.size() == 1) return std::string(character);
  if (character.size() == 3 && character[0] == '\xEF') {
    const int code = 0xF000 | (character[1] & 0x3F) << 6 | (character[2] & 0x3F);
    if (code >= 0xFF01 && code <= 0xFF5E) return {static_cast<char>(code - 0xFEE0)};
  }
  const auto form = plain_forms().find(character);
  if (form != plain_forms().end()) return std::string(form->second);
  // The letters of U+00C0 to U+00FF lose their accents, and combining accents go.
  constexpr std::string_view latin = "AAAAAAACEEEEIIIIDNOOOOO*OUUUUYTsaaaaaaaceeeeiiiidnooooo/ouuuuyty";
  if (character.size() == 2 && character[0] == '\xC3') return {latin[character[1] & 0x3F]};
  return character.size() == 2 && character[0] == '\xCC' ? std::string{} : std::string(character);
}

/// Latin and Russian letters in lower case.
std::string lower_case(std::string_view text) {
  std::string out = lower(text);
  for (std::size_t i = 0; i + 1 < out.size(); ++i) {
    const auto second = static_cast<unsigned char>(out[i + 1]);
    const bool is_russian_capital = out[i] == '\xD0' && second >= 0x90 && second <= 0xAF;
    if (!is_russian_capital) continue;
    const unsigned small = 0x430U + (second - 0x90U);
    out[i] = static_cast<char>(0xC0U | small >> 6);
    out[i + 1] = static_cast<char>(0x80U | (small & 0x3FU));
  }
  return out;
}

bool is_punctuation(char c) { return is_ascii(c) && !is_digit(c) && !is_letter(c); }

}  // namespace

std::string_view strip(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : blanks) {
      // Every way of reading a cell strips it again, and one byte rules out nearly every blank.
      if (text.starts_with(blank.front()) && text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank.back()) && text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string fold(std::string_view text) {
  if (std::ranges::all_of(text, is_ascii)) return printable(strip(text));
  std::string out;
  for (text = strip(text); !text.empty();) {
    const std::size_t size = std::max<std::size_t>(1, utf8_character_size(text));
    const std::string_view character = text.substr(0, size);
    const bool is_umlaut = character == "\u0308" && !out.empty() && mentions(out.substr(out.size() - 1), "a|o|u|A|O|U");
    out += is_umlaut ? "e" : fold_character(character);
    text.remove_prefix(size);
  }
  return printable(out);
}

std::string key_of(std::string_view text) {
  std::string key = lower_case(fold(text));
  std::erase_if(key, is_punctuation);
  return key;
}

std::string phrase_of(std::string_view text) {
  std::string spaced;
  char before = ' ';
  for (const char c : fold(text)) {
    const bool starts_camel_word = c >= 'A' && c <= 'Z' && before >= 'a' && before <= 'z';
    const bool ends_word = is_punctuation(c) || starts_camel_word;
    if (ends_word && !spaced.empty() && !spaced.ends_with(' ')) spaced += ' ';
    if (!is_punctuation(c)) spaced += c;
    before = c;
  }
  return lower_case(trim(spaced));
}

bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

bool has_word(std::string_view text) {
  return std::ranges::any_of(text, [](char c) { return is_letter(c) || !is_ascii(c); });
}

bool mentions(std::string_view text, std::string_view parts) {
  return std::ranges::any_of(split(parts, '|'),
                             [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

Bracketed split_aside(std::string_view text) {
  const std::string plain = fold(text);
  const std::size_t open = plain.find_last_of("([");
  if (open == std::string::npos || (!plain.ends_with(')') && !plain.ends_with(']'))) return {plain, {}};
  return {std::string(trim(plain.substr(0, open))), std::string(trim(plain.substr(open + 1, plain.size() - open - 2)))};
}

std::string without_footnote(std::string_view text) {
  static const Regex footnote(R"((\(?[0-9]\)|[¹²³⁴⁵⁶⁷⁸⁹]+|\^[0-9])$)");
  return std::string(trim(text.substr(0, text.size() - footnote.find(text).value_or("").size())));
}

std::string cited(std::string_view text) { return fmt::format("\"{}\"", shortened(text, 60)); }

}  // namespace metersim::table
