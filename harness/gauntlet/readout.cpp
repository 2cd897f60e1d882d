#include "harness/gauntlet/readout.hpp"

#include <algorithm>
#include <cctype>

#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Words = std::vector<std::string_view>;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_part(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return std::isalnum(byte) != 0 || c == '_' || byte >= 0x80;
}

bool is_stand_in(std::string_view token) {
  static const Words words{"none", "null", "nil", "nan", "undefined", "error", "err", "timeout", "failed", "-", "?"};
  return std::ranges::find(words, lower(token)) != words.end();
}

bool is_counter(std::string_view token) {
  static const Words words{"retry", "retries", "attempt", "attempts", "try", "tries", "errors", "timeouts", "failures"};
  return std::ranges::find(words, lower(token)) != words.end();
}

/// With its sign and any unit that touches it; or bare hex.
bool is_number(std::string_view token) {
  if (token.size() > 1 && token[0] == '-') token.remove_prefix(1);
  if (token.empty()) return false;
  if (is_digit(token[0]) || token == "inf") return true;
  const auto is_hex = [](unsigned char c) { return std::isxdigit(c) != 0; };
  return token.size() % 2 == 0 && std::ranges::all_of(token, is_hex) && std::ranges::any_of(token, is_digit);
}

/// The end of the word, number or punctuation mark at `start`.
std::size_t token_end(std::string_view line, std::size_t start) {
  const auto at = [&](std::size_t i) { return i < line.size() ? line[i] : ' '; };
  const bool has_sign = line[start] == '-' && (is_digit(at(start + 1)) || line.substr(start + 1, 3) == "inf");
  std::size_t end = start + (has_sign ? 1 : 0);
  if (!is_word_part(at(end))) return start + 1;
  const bool numeric = is_digit(at(end));
  const auto continues_number = [&](std::size_t i) {
    const bool in_exponent = (at(i) == '-' || at(i) == '+') && (at(i - 1) == 'e' || at(i - 1) == 'E');
    return numeric && (at(i) == '.' || in_exponent) && is_digit(at(i + 1));
  };
  while (is_word_part(at(end)) || continues_number(end)) ++end;
  return end;
}

Words tokens_of(std::string_view line) {
  Words tokens;
  for (std::size_t start = 0, end = 0; start < line.size(); start = end) {
    end = token_end(line, start);
    if (std::isspace(static_cast<unsigned char>(line[start])) == 0) tokens.push_back(line.substr(start, end - start));
  }
  return tokens;
}

/// Whether a number followed by `rest` is a key: `256: 7`, `[256]:7`, `"256": 7` or `256=7`, but not `12:30`.
bool is_key(std::string_view rest) {
  const std::size_t mark = rest.find_first_not_of("])\"' ");
  if (mark == std::string_view::npos) return false;
  return rest[mark] == '=' || (rest[mark] == ':' && (mark > 0 || rest.size() == 1 || !is_digit(rest[1])));
}

bool is_separator(std::string_view token) { return token == "," || token == ";"; }

}  // namespace

Record read_line(std::string_view line) {
  Record record{.line = std::string(line)};
  const Words tokens = tokens_of(line);
  const auto token_at = [&](std::size_t i) { return i < tokens.size() ? tokens[i] : ","; };
  PrintedValue place;
  const auto add = [&](std::string_view text) {
    record.readings.emplace_back(place).text = text;
    ++place.index;
  };
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const std::string_view token = tokens[i];
    const bool key = is_key(line.substr(static_cast<std::size_t>(token.data() - line.data()) + token.size()));
    if (is_separator(token)) {
      if (i == 0 || is_separator(tokens[i - 1])) add({});  // An empty field.
    } else if (is_number(token) && !key) {
      const bool counts = is_counter(place.label) || (is_counter(token_at(i + 1)) && is_separator(token_at(i + 2)));
      if (!counts) add(token);
    } else if (is_stand_in(token) && !key && !is_number(token_at(i + 1))) {
      add({});
    } else {
      if (record.frame.empty()) record.head = token;
      record.frame.append(token).append(" ");
      place = {.label = is_word_part(token[0]) ? std::string(token.substr(0, 80)) : place.label,
               .slot = place.slot + 1};
    }
  }
  return record;
}

std::vector<std::string_view> lines_of(std::string_view output) {
  std::vector<std::string_view> lines;
  for (const std::string_view line : split(output, '\n')) {
    if (!trim(line).empty()) lines.push_back(trim(line));
  }
  return lines;
}

Readout read_numbers(std::string_view output) {
  Readout readout;
  for (const std::string_view line : lines_of(output)) readout.push_back(read_line(line));
  return readout;
}

}  // namespace metersim
