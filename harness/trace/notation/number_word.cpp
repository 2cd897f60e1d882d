#include "harness/trace/notation/number_word.hpp"

#include "harness/trace/notation/characters.hpp"
#include "sim/base/format.hpp"

namespace metersim::logs {
namespace {

bool is_hex_or_mistyped(char c) { return is_hex(c) || is_one_of(c, "OolI"); }
bool is_letter_or_digit(char c) { return is_letter(c) || is_digit(c); }

std::size_t prefix_size(std::string_view text, std::size_t at) {
  if (!is_one_of(text[at], "0\\&$#%1")) return 0;
  const std::string_view rest = text.substr(at);
  for (const std::string_view prefix : {"0x", "0X", "\\x", "&H", "&h", "16#"}) {
    if (rest.starts_with(prefix) && is_hex_or_mistyped(char_at(rest, prefix.size()))) return prefix.size();
  }
  // These signs start other things too, such as "#12", so a second byte must follow or precede.
  const bool is_byte = is_one_of(rest[0], "$#%") && skip_while(rest, 1, is_letter_or_digit) == 3;
  const auto repeats_at = [&](std::size_t other) { return char_at(text, other) == rest[0]; };
  const bool is_in_a_row = repeats_at(at + 3) || repeats_at(at + 4) || repeats_at(at - 3) || repeats_at(at - 4);
  return is_byte && is_in_a_row ? 1 : 0;
}

/// Words such as "bad", "face" and "of" are prose.
bool is_prose(std::string_view word) {
  if (std::ranges::any_of(word, is_digit)) return false;
  if (!std::ranges::all_of(word, is_hex)) return word != "OO";
  if (word.size() <= 2) return false;
  return word.size() % 2 != 0 || (word.back() >= 'a' && !word.starts_with("ff") && !word.starts_with("fefe"));
}

/// Java prints bytes with a sign: [1, 3, -60].
bool follows_minus(std::string_view text, std::size_t at) {
  const char before_sign = char_at(text, at - 2) == ' ' ? char_at(text, at - 3) : char_at(text, at - 2);
  return char_at(text, at - 1) == '-' && is_one_of(before_sign, ",[");
}

/// "tx_01" is one name, and "_01_" is Markdown.
bool is_part_of_a_name(std::string_view text, const NumberWord& word) {
  const bool joins_left = char_at(text, word.begin - 1) == '_' && is_letter_or_digit(char_at(text, word.begin - 2));
  const bool joins_right = char_at(text, word.end) == '_' && is_letter_or_digit(char_at(text, word.end + 1));
  return joins_left || joins_right;
}

NumberWord word_at_index(std::string_view text, std::size_t at, std::size_t prefix) {
  std::size_t end = at + prefix;
  // In "0x010x03", a prefix is all that parts the bytes.
  while (is_letter_or_digit(char_at(text, end)) && (prefix == 0 || end == at + prefix || prefix_size(text, end) == 0))
    ++end;
  NumberWord word{text.substr(at + prefix, end - at - prefix), at, end, prefix != 0, follows_minus(text, at)};
  const bool may_have_suffix = word.digits.size() == 3 || (word.digits.size() > 1 && is_digit(word.digits[0]));
  if (may_have_suffix && is_one_of(word.digits.back(), "hH")) {
    word.digits.remove_suffix(1);
    word.is_marked_hex = true;
    if (word.digits.size() == 3 && word.digits[0] == '0') word.digits.remove_prefix(1);  // An assembler's 0C5H.
  }
  return word;
}

bool append_as_hex(Bytes& bytes, std::string_view digits, bool allows_one_digit) {
  if (!std::ranges::all_of(digits, is_hex)) return false;
  if (digits.size() % 2 != 0 && !(digits.size() == 1 && allows_one_digit)) return false;
  if (digits.size() == 1) bytes.push_back(low_byte(hex_digit(digits[0])));
  for (std::size_t i = 0; i + 1 < digits.size(); i += 2)
    bytes.push_back(low_byte(hex_digit(digits[i]) << 4 | hex_digit(digits[i + 1])));
  return true;
}

std::optional<Bytes> read_as_hex(std::span<const NumberWord> words, std::string& flaw) {
  const bool is_bytewise = std::ranges::all_of(words, [](const NumberWord& word) { return word.digits.size() <= 2; });
  Bytes bytes;
  for (const NumberWord& word : words) {
    // C prints a signed char as 0xffffffc5.
    const bool is_sign_extended = word.digits.size() == 8 && words.size() > 1 &&
                                  (word.digits.starts_with("ffffff") || word.digits.starts_with("FFFFFF")) &&
                                  words.front().digits.size() <= 2;
    const std::string_view digits = word.digits.substr(is_sign_extended ? 6 : 0);
    const bool allows_one_digit = is_bytewise || word.is_marked_hex || words.front().digits.size() == 1;
    if (!word.is_negative && append_as_hex(bytes, digits, allows_one_digit)) continue;
    const std::string_view shown = digits.substr(0, 40);
    const auto* wrong = std::ranges::find_if_not(digits, is_hex);
    flaw = wrong == digits.end() ? fmt::format("\"{}\" has an odd number of hex digits", shown)
                                 : fmt::format("\"{}\" has the letter {}, which is not a hex digit", shown, *wrong);
    return std::nullopt;
  }
  return bytes;
}

std::optional<Bytes> read_as_decimal(std::span<const NumberWord> words) {
  Bytes bytes;
  for (const NumberWord& word : words) {
    if (word.is_marked_hex) {
      if (word.digits.size() > 2 || !append_as_hex(bytes, word.digits, true)) return std::nullopt;
      continue;
    }
    const bool is_padded_as_hex = word.digits.size() == 2 && word.digits[0] == '0';
    if (word.digits.size() > 3 || is_padded_as_hex || !word.has_only_decimal_digits()) return std::nullopt;
    int number = 0;
    for (const char digit : word.digits) number = number * 10 + (digit - '0');
    if (number > (word.is_negative ? 128 : 255)) return std::nullopt;
    bytes.push_back(low_byte(word.is_negative ? 256 - number : number));
  }
  return bytes;
}

}  // namespace

bool NumberWord::has_only_decimal_digits() const { return !is_marked_hex && std::ranges::all_of(digits, is_digit); }

bool NumberWord::is_surely_hex() const {
  return !has_only_decimal_digits() || (digits.size() == 2 && digits[0] == '0');
}

std::vector<NumberWord> find_number_words(std::string_view text) {
  std::vector<NumberWord> words;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t prefix = prefix_size(text, at);
    if (prefix == 0 && !is_letter_or_digit(text[at])) {
      ++at;
      continue;
    }
    const NumberWord word = word_at_index(text, at, prefix);
    const bool is_number =
        std::ranges::all_of(word.digits, is_hex_or_mistyped) && (prefix != 0 || !is_prose(word.digits));
    if (is_number && !is_part_of_a_name(text, word)) words.push_back(word);
    at = word.end;
  }
  return words;
}

Run read_words(std::span<const NumberWord> words) {
  Run run{.begin = words.front().begin, .end = words.back().end};
  run.spelling.hex = read_as_hex(words, run.flaw);
  run.spelling.decimal = read_as_decimal(words);
  if (run.spelling.decimal) run.flaw.clear();
  return run;
}

}  // namespace metersim::logs
