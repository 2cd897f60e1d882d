#include "harness/table/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/table/findings.hpp"
#include "harness/table/words.hpp"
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

bool take(std::string_view& text, std::string_view prefixes) {
  for (const std::string_view prefix : split(prefixes, '|')) {
    if (!text.starts_with(prefix)) continue;
    text = trim(text.substr(prefix.size()));
    return true;
  }
  return false;
}

/// Splits "0.1 kWh" before its unit.
std::pair<std::string_view, std::string_view> split_unit(std::string_view text) {
  const std::size_t end = text.find_first_not_of("0123456789.,+- ");
  if (end == npos || !is_unit(text.substr(end))) return {text, {}};
  return {text.substr(0, end), text.substr(end)};
}

std::optional<std::int64_t> choice_code(std::string_view text) {
  const std::string code = lower(trim(text));
  return parse_integer(code.ends_with('h') ? "0x" + code.substr(0, code.size() - 1) : code);
}

/// Puts a ; before each "N:" that follows a space or comma.
std::string separate_choices(std::string text) {
  for (std::size_t at = text.find_first_of(":="); at != npos; at = text.find_first_of(":=", at + 1)) {
    std::size_t start = at;
    while (start > 0 && text[start - 1] == ' ') --start;
    const std::size_t end = start;
    while (start > 0 && (is_digit(text[start - 1]) || is_letter(text[start - 1]) || text[start - 1] == '-')) --start;
    if (start == 0 || !choice_code(text.substr(start, end - start))) continue;
    for (; start > 0 && (text[start - 1] == ' ' || text[start - 1] == ','); --start) text[start - 1] = ';';
  }
  return text;
}

}  // namespace

Numbers::Numbers(const Sheet& sheet, const ImportOptions& options, Findings& findings) : mark_(options.decimal) {
  if (mark_) return;
  std::array<bool, 2> shown{};
  for (const Record& record : sheet.records()) {
    for (const Field field : {Field::scale, Field::divisor, Field::min, Field::max, Field::value, Field::range}) {
      const Cell* cell = record.cell(field);
      const std::string text = cell == nullptr || cell->literal ? "" : fold(cell->text);
      const bool is_numeric = field == Field::scale || text.find_first_not_of("0123456789.,+-~eE ") == npos;
      if (!is_numeric || mentions(text, "..|, ")) continue;
      for (std::size_t at = text.find_first_of(numeral); at != npos;) {
        const std::size_t end = text.find_first_not_of(numeral, at);
        if (const auto mark = mark_shown_by(text.substr(at, end - at)))
          shown.at(static_cast<std::size_t>(*mark)) = true;
        at = text.find_first_of(numeral, end);
      }
    }
  }
  if (shown[0] != shown[1]) mark_ = shown[0] ? Mark::point : Mark::comma;
  if (shown[1]) findings.note("a comma in a number is a decimal comma (--decimal)");
  point_is_decimal_ = !shown[1] && sheet.separator() == ',';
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

std::optional<Factor> Numbers::factor(std::string_view cell) const {
  const std::string folded = fold(cell);
  std::string_view text = folded;
  Factor factor;
  if (const std::size_t equals = text.find('='); equals != npos) {
    // Only two equations say which side is the wire's: "wire = actual times N", and "U = Ux * N".
    const std::string_view left = trim(text.substr(0, equals));
    text = trim(text.substr(equals + 1));
    factor.divides = take(text, "实际数值乘以|实际值乘以|实际数值*|实际值*");
    if (factor.divides == false) {
      if (key_of(text) == key_of(left) + "x" && !mentions(text, "-|/")) return factor;
      const std::size_t sign = text.find_first_of("*/");
      if (sign == npos || left.empty() || !text.starts_with(left) || mentions(text.substr(0, sign), "+|-"))
        return std::nullopt;
      factor.divides = text[sign] == '/';
      text = trim(text.substr(sign + 1));
    }
  } else if (take(text, "/|1/|1 /|除以")) {
    factor.divides = true;
  } else if (!take(text, "x|X|*|乘以") && (text.ends_with('x') || text.ends_with('X'))) {
    text.remove_suffix(1);
  }
  const bool is_power = take(text, "10^");
  const auto [digits, unit] = split_unit(text);
  const auto found = number(digits);
  if (!found) return std::nullopt;
  factor.number = static_cast<double>(is_power ? std::pow(10.0L, *found) : *found);
  factor.unit = unit;
  return factor;
}

std::optional<std::array<long double, 2>> Numbers::range(std::string_view cell) const {
  const std::string folded = split_aside(cell).main;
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
      if (low && high) return std::array{*low, *high};
    }
  }
  return std::nullopt;
}

std::vector<Choice> read_choices(std::string_view cell, bool exact) {
  const std::string text = exact ? std::string(cell) : separate_choices(fold(cell));
  std::vector<std::string> items(1);
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == ';') {
      items.emplace_back();
    } else {
      items.back() += text[exact && text[i] == '\\' && i + 1 < text.size() ? ++i : i];
    }
  }
  std::vector<Choice> choices;
  for (const std::string_view item : items) {
    if (trim(item).empty()) continue;
    const std::size_t at = item.find_first_of(":=");
    const auto code = at == npos ? std::nullopt : choice_code(item.substr(0, at));
    if (!code) return {};
    choices.push_back({*code, std::string(exact ? item.substr(at + 1) : trim(item.substr(at + 1)))});
  }
  return choices;
}

std::string choices_text(const std::vector<Choice>& choices) {
  std::string text;
  for (const Choice& choice : choices) {
    text += (text.empty() ? "" : "; ") + choice.code_text() + "=";
    for (const char c : choice.name) text += c == ';' || c == '\\' ? std::string{'\\', c} : std::string{c};
  }
  return text;
}

std::optional<FunctionSet> read_function_codes(std::string_view cell) {
  std::string text = lower(fold(cell));
  FunctionSet codes;
  if (text == "none") return codes;
  std::ranges::replace_if(
      text, [](char c) { return !is_digit(c) && !is_letter(c); }, ' ');
  for (std::string_view word : split(text, ' ')) {
    take(word, "fc");
    if (word.empty()) continue;
    auto code = choice_code(word);
    if (word == "10" || word == "17" || word == "0f") code = parse_integer("0x" + std::string(word));
    if (!code || *code < 1 || *code > 127) return std::nullopt;
    codes.set(static_cast<std::size_t>(*code));
  }
  return codes.any() ? std::optional(codes) : std::nullopt;
}

std::string exact_text(long double number) {
  return number == std::floor(number) && std::abs(number) < 0x1p64L && number >= -0x1p63L
             ? format_number(number)
             : fmt::format("{}", static_cast<double>(number));
}

}  // namespace metersim::table
