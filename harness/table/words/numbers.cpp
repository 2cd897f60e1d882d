#include "harness/table/words/numbers.hpp"

#include <algorithm>
#include <cmath>

#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

constexpr std::string_view numeral = "0123456789.,";
constexpr std::size_t npos = std::string_view::npos;
constexpr std::size_t longest_numeric_cell = 200;

/// Whether `whole` is digits in threes, as in 1,000,000.
bool is_grouped(std::string_view whole, char mark) {
  const auto groups = split(whole, mark);
  return groups.size() > 1 && !groups[0].empty() && groups[0].size() <= 3 && groups[0][0] != '0' &&
         std::all_of(groups.begin() + 1, groups.end(), [](std::string_view group) { return group.size() == 3; });
}

/// The decimal mark that a run of digits and marks must have, if it shows.
std::optional<Mark> mark_shown_by(std::string_view digits) {
  const std::size_t last = digits.find_last_of(".,");
  if (last == npos || last + 1 == digits.size()) return std::nullopt;
  const char mark = digits[last];
  const bool is_comma = mark == ',';
  const bool repeated = std::ranges::count(digits, mark) > 1;
  const bool groups = digits.find(is_comma ? '.' : ',') == npos && is_grouped(digits, mark);
  if (groups != repeated) return std::nullopt;
  return is_comma != groups ? Mark::comma : Mark::point;
}

/// The run as C writes it; nothing if its marks make no sense.
std::optional<std::string> with_point(std::string digits, Mark mark) {
  const char decimal = mark == Mark::comma ? ',' : '.';
  const char group = mark == Mark::comma ? '.' : ',';
  const std::size_t at = digits.find(decimal);
  if (digits.find(group) != npos && (!is_grouped(digits.substr(0, at), group) || digits.find(group, at) != npos))
    return std::nullopt;
  std::erase(digits, group);
  std::ranges::replace(digits, decimal, '.');
  return digits;
}

}  // namespace

bool take(std::string_view& text, std::string_view prefixes) {
  for (const std::string_view prefix : split(prefixes, '|')) {
    if (!text.starts_with(prefix)) continue;
    text = trim(text.substr(prefix.size()));
    return true;
  }
  return false;
}

std::pair<std::string_view, std::string_view> split_unit(std::string_view text) {
  const std::size_t end = text.find_first_not_of("0123456789.,+- ");
  if (end == npos || !is_unit(text.substr(end))) return {text, {}};
  return {text.substr(0, end), text.substr(end)};
}

void MarksShown::add(std::string_view text) {
  if (mentions(text, "..|, ")) return;
  for (std::size_t at = text.find_first_of(numeral); at != npos;) {
    const std::size_t end = text.find_first_not_of(numeral, at);
    const auto mark = mark_shown_by(text.substr(at, end - at));
    point = point || mark == Mark::point;
    comma = comma || mark == Mark::comma;
    at = text.find_first_of(numeral, end);
  }
}

std::optional<long double> Numbers::number(std::string_view cell) const {
  std::string text = lower(fold(cell));
  if (text.empty() || text.size() > longest_numeric_cell) return std::nullopt;
  if (text.starts_with("0x")) return parse_number(text);
  if (text.ends_with('h') && is_digit(text[0])) return parse_number("0x" + text.substr(0, text.size() - 1));
  const std::size_t start = text[0] == '-' || text[0] == '+' ? 1 : 0;
  const std::size_t end = std::min(text.find_first_not_of("0123456789.,' ", start), text.size());
  std::string digits(trim(text.substr(start, end - start)));
  if (digits.empty() || (end < text.size() && text[end] != 'e')) return std::nullopt;
  for (const char gap : {' ', '\''}) {
    if (is_grouped(digits.substr(0, digits.find_first_of(".,")), gap)) std::erase(digits, gap);
  }
  const auto read = [&](Mark mark) {
    const auto plain = with_point(digits, mark);
    return plain ? parse_number(text.substr(0, start) + *plain + text.substr(end)) : std::nullopt;
  };
  const auto by_point = read(Mark::point);
  const auto by_comma = read(Mark::comma);
  if (!by_point || !by_comma || by_point == by_comma) return by_point ? by_point : by_comma;
  if (mark_) return mark_ == Mark::point ? by_point : by_comma;
  if (point_is_decimal_ && digits.find(',') == npos) return by_point;
  throw InputError(fmt::format("{} may be {} (--decimal point) or {} (--decimal comma)", cited(cell),
                               exact_text(*by_point), exact_text(*by_comma)));
}

std::optional<std::array<long double, 2>> Numbers::range(std::string_view cell) const {
  const auto [main, aside] = split_aside(cell);
  const std::string folded = main.empty() ? aside : main;
  std::string_view text = folded;
  if (text.size() > longest_numeric_cell) return std::nullopt;
  const auto bound = [&](std::string_view part) { return number(split_unit(trim(part)).first); };
  if (take(text, "±|+/-")) {
    const auto size = bound(text);
    return size ? std::optional(std::array{-*size, *size}) : std::nullopt;
  }
  for (const std::string_view dash : {"...", "..", "~", "to", "bis", "至", "到", "-"}) {
    for (std::size_t at = text.find(dash, 1); at != npos; at = text.find(dash, at + 1)) {
      const auto low = bound(text.substr(0, at));
      const auto high = low ? bound(text.substr(at + dash.size())) : std::nullopt;
      if (low && high) return std::array{std::min(*low, *high), std::max(*low, *high)};
    }
  }
  return std::nullopt;
}

double tidy(long double number) {
  return static_cast<double>(parse_number(format_number(number, 15)).value_or(number));
}

std::string exact_text(long double number) {
  return number == std::floor(number) && std::abs(number) < 0x1p64L && number >= -0x1p63L
             ? format_number(number)
             : fmt::format("{}", static_cast<double>(number));
}

}  // namespace metersim::table
