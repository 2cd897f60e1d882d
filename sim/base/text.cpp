#include "sim/base/text.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

#include "sim/base/encoding.hpp"
#include "sim/base/format.hpp"

namespace metersim {
namespace {

/// Gives up, with `limit`, as soon as it is sure to be no less. `row` is scratch space.
std::size_t edit_distance(std::string_view a, std::string_view b, std::size_t limit, std::vector<std::size_t>& row) {
  if (std::max(a.size(), b.size()) - std::min(a.size(), b.size()) >= limit) return limit;
  row.resize(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    std::size_t least = row[0];
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
      least = std::min(least, row[j]);
    }
    if (least >= limit) return limit;
  }
  return row.back();
}

template <typename T, typename... Base>
std::optional<T> parse_whole_text(std::string_view text, Base... base) {
  T value{};
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, base...);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return value;
}

bool has_hex_prefix(std::string_view text) { return text.starts_with("0x") || text.starts_with("0X"); }

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view space = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(space);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(space) - first + 1);
}

std::string lower(std::string_view text) {
  std::string out(text);
  for (char& c : out) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return out;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string out;
  for (const std::string& part : parts) {
    if (&part != parts.data()) out += separator;
    out += part;
  }
  return out;
}

std::size_t control_character_size(std::string_view text) {
  const std::size_t size = utf8_character_size(text);
  if (size == 0) return 0;
  const char32_t code = code_point(text.substr(0, size));
  const auto within = [code](char32_t first, char32_t last) { return first <= code && code <= last; };
  const bool is_c0_or_c1 = code < 0x20 || within(0x7F, 0x9F);
  const bool sets_direction =
      code == 0x61C || within(0x200E, 0x200F) || within(0x202A, 0x202E) || within(0x2066, 0x2069);
  const bool ends_line = within(0x2028, 0x2029);
  return is_c0_or_c1 || sets_direction || ends_line ? size : 0;
}

std::string printable(std::string_view text, std::string_view kept) {
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    const bool is_plain = (text[0] >= ' ' && text[0] <= '~') || kept.find(text[0]) != std::string_view::npos;
    const std::size_t size = is_plain ? 1 : utf8_character_size(text);
    if (is_plain) {
      out += text[0];
    } else if (size == 0) {
      out += "\uFFFD";  // A terminal may take a stray byte such as 9BH for a control character.
    } else {
      out += control_character_size(text) != 0 ? " " : text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return out;
}

std::string shortened(std::string_view text, std::size_t most) {
  if (text.size() <= most) return printable(text);
  while (most > 0 && (text[most] & 0xC0) == 0x80) --most;  // Not within a UTF-8 character.
  return printable(text.substr(0, most)) + "...";
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (const unsigned char byte : text) {
    if ((byte & 0xC0) != 0x80) width += byte >= 0xE3 ? 2 : 1;  // From U+3000 up, nearly everything is wide.
  }
  return width;
}

std::string counted(std::size_t count, std::string_view noun, std::string_view plural) {
  if (count == 1) return fmt::format("1 {}", noun);
  return plural.empty() ? fmt::format("{} {}s", count, noun) : fmt::format("{} {}", count, plural);
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  if (!has_hex_prefix(text)) return parse_whole_text<std::int64_t>(text, 10);
  return text.substr(2).starts_with('-') ? std::nullopt : parse_whole_text<std::int64_t>(text.substr(2), 16);
}

std::optional<long double> parse_number(std::string_view text) {
  if (has_hex_prefix(text)) return parse_whole_text<std::uint64_t>(text.substr(2), 16);
  if (text.starts_with('+')) text.remove_prefix(1);
  if (const auto whole = parse_whole_text<std::uint64_t>(text, 10)) return *whole;
  if (const auto whole = parse_whole_text<std::int64_t>(text, 10)) return *whole;
  const auto number = parse_whole_text<double>(text);
  if (!number || !std::isfinite(*number)) return std::nullopt;
  return *number;
}

std::string format_number(long double number, int digits) {
  if (number == std::floor(number) && number >= -0x1p63L && number < 0x1p64L) {
    return number < 0 ? std::to_string(static_cast<std::int64_t>(number))
                      : std::to_string(static_cast<std::uint64_t>(number));
  }
  return fmt::format("{:.{}g}", static_cast<double>(number), digits);
}

std::string did_you_mean(std::string_view word, const std::vector<std::string_view>& known) {
  constexpr std::size_t longest_worth_comparing = 100;
  if (word.size() > longest_worth_comparing) return {};
  const std::string wanted = lower(word);
  std::size_t best_distance = std::max<std::size_t>(2, word.size() / 3) + 1;
  std::string_view best;
  std::vector<std::size_t> row;
  for (const std::string_view candidate : known) {
    if (candidate.size() > longest_worth_comparing) continue;
    std::size_t distance = edit_distance(wanted, lower(candidate), best_distance, row);
    if (wanted.size() >= 3 && candidate.starts_with(wanted)) distance = std::min<std::size_t>(distance, 2);
    if (distance < best_distance && distance < word.size()) {
      best_distance = distance;
      best = candidate;
    }
  }
  return best.empty() ? std::string{} : fmt::format("; did you mean \"{}\"?", best);
}

std::string alternatives(const std::vector<std::string_view>& words) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i != 0) text += i + 1 == words.size() ? " or " : ", ";
    text += words[i];
  }
  return text;
}

std::string suggest(std::string_view word, const std::vector<std::string_view>& known) {
  std::string hint = did_you_mean(word, known);
  if (!hint.empty() || known.empty()) return hint;
  return "; expected " + alternatives(known);
}

}  // namespace metersim
