#include "harness/output/tokens.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "harness/output/regex.hpp"
#include "sim/base/encoding.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Kind = Token::Kind;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_alphanumeric(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; }

const Regex& number_pattern(Notation notation) {
  static const std::string plain = R"([-+]?(0[xX][[:xdigit:]]+|(\d+(\.\d+)?|\.\d+)([eE][-+]?\d+)?|(?i:inf(inity)?)\b))";
  // Groups are also set apart by an apostrophe, or by a space that does not break.
  static const std::string gap = R"('|\x{A0}|\x{202F})";
  static const std::array patterns{
      Regex(plain),
      Regex(plain + R"(|[-+]?\d{1,3}((,|)" + gap + R"()\d{3})+(\.\d+)?)"),
      Regex(plain + R"(|[-+]?(\d+|\d{1,3}((\.|)" + gap + R"()\d{3})+),\d+([eE][-+]?\d+)?)"),
      Regex(R"((0x)?[[:xdigit:]]{2}([ :,-]{0,2}(0x)?[[:xdigit:]]{2})*\b)"),
  };
  return patterns.at(static_cast<std::size_t>(notation));
}

Numeral hex_numeral(std::string_view digits) {
  const std::string_view significant = digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
  const auto value = parse_number("0x" + std::string(digits)).value_or(0);
  return {.value = static_cast<double>(value), .digits = static_cast<int>(significant.size()), .is_whole = true};
}

/// Only the size of a register value makes a number. Longer runs are frames.
std::optional<Numeral> read_bytes(std::string_view text) {
  static const Regex filler("0x|[ :,-]");
  std::string digits(text);
  filler.replace_all(digits, "");
  if (digits.size() != 4 && digits.size() != 8) return std::nullopt;
  return hex_numeral(digits);
}

Numeral read_decimal(std::string_view text, char point) {
  const std::size_t exponent_at = std::min(text.find_first_of("eE"), text.size());
  std::string digits;
  std::optional<std::size_t> whole_digits;
  for (const char c : text.substr(0, exponent_at)) {
    if (c == point) whole_digits = digits.size();
    if (is_digit(c)) digits += c;
  }
  const auto decimals = static_cast<double>(digits.size() - whole_digits.value_or(digits.size()));
  const double exponent =
      exponent_at < text.size() ? std::strtod(std::string(text.substr(exponent_at + 1)).c_str(), nullptr) : 0;
  const long double step = std::pow(10.0L, exponent - decimals);
  const std::size_t leading_zeros = std::min(digits.find_first_not_of('0'), digits.size());
  return {.value = static_cast<double>(std::strtold(digits.c_str(), nullptr) * step),
          .step = static_cast<double>(step),
          .digits = static_cast<int>(digits.size() - leading_zeros),
          .is_whole = !whole_digits && exponent_at == text.size()};
}

std::optional<Numeral> read_number(std::string_view text, Notation notation) {
  if (notation == Notation::bare_hex) return read_bytes(text);
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  const bool has_decimal_comma = notation == Notation::decimal_comma && text.find(',') != std::string_view::npos;
  Numeral number{.value = HUGE_VAL};
  if (text.starts_with("0x") || text.starts_with("0X")) {
    number = hex_numeral(text.substr(2));
  } else if (is_digit(text.back())) {
    number = read_decimal(text, has_decimal_comma ? ',' : '.');
  }
  if (is_negative) number.value = -number.value;
  return number;
}

class Tokeniser {
 public:
  Tokeniser(std::string_view line, Notation notation) : line_(line), notation_(notation) {}

  std::vector<Token> run() {
    std::vector<Token> tokens;
    while (at_ < line_.size()) {
      if (std::string_view(" \"'`").find(line_[at_]) != std::string_view::npos) {
        ++at_;
        continue;
      }
      Token& token = tokens.emplace_back(next());
      if (token.is_value()) take_unit(token);
    }
    return tokens;
  }

 private:
  [[nodiscard]] std::string_view rest() const { return line_.substr(at_); }

  Token take(Kind kind, std::size_t size) {
    const Token token{kind, line_.substr(at_, size)};
    at_ += size;
    return token;
  }

  Token next() {
    if (auto value = take_value()) return *value;
    static const Regex stand_in(R"((?i:none|null|nil|<nil>|-?nan|n/a|undefined)\b|<nil>)");
    if (const std::size_t size = stand_in.prefix_size(rest())) return take(Kind::stand_in, size);
    // These may also be part of a message, so they stand in for a value only where they fill its cell.
    static const Regex failure(R"((?i:na|err|error|timeout|failed|unknown|unavailable)\b|\?+)");
    static const Regex cell_end(R"(["' ]*([,;|\t\]}]|$))");
    const std::size_t failure_size = failure.prefix_size(rest());
    const std::string_view after = rest().substr(failure_size);
    if (failure_size > 0 && (after.empty() || cell_end.prefix_size(after) > 0))
      return take(Kind::stand_in, failure_size);
    static const Regex word(R"([A-Za-z_]\w*|[^\x00-\x7F]+)");
    if (const std::size_t size = word.prefix_size(rest())) return take(Kind::word, size);
    return take_punctuation();
  }

  Token take_punctuation() {
    const bool follows_a_word = at_ > 0 && is_alphanumeric(line_[at_ - 1]);
    const std::size_t dashes = std::min(rest().find_first_not_of('-'), rest().size());
    const bool precedes_a_word = dashes < rest().size() && is_alphanumeric(rest()[dashes]);
    if (dashes > 0 && !follows_a_word && !precedes_a_word) return take(Kind::stand_in, dashes);
    const auto is_one_of = [this](std::string_view marks) { return marks.find(line_[at_]) != std::string_view::npos; };
    if (is_one_of(",;|\t")) return take(Kind::separator, 1);
    if (is_one_of("{[")) return take(Kind::open, 1);
    return take(is_one_of("}]") ? Kind::close : Kind::mark, 1);
  }

  std::optional<Token> take_value() {
    // In "phase-1" and "meter.1", the mark is no part of the number.
    const bool is_attached = at_ > 0 && (is_alphanumeric(line_[at_ - 1]) || line_[at_ - 1] == '.');
    if (is_attached && !is_digit(line_[at_])) return std::nullopt;
    static const Regex time_or_address(R"(\d{4}[-/]\d\d[-/]\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?)"
                                       R"(|\d\d?:\d\d:\d\d(\.\d+)?|\d+\.\d+\.\d+(\.\d+)?)");
    const std::size_t size = number_pattern(notation_).prefix_size(rest());
    const std::size_t opaque_size = is_digit(line_[at_]) ? time_or_address.prefix_size(rest()) : 0;
    if (opaque_size > size) return take(Kind::opaque, opaque_size);
    if (size == 0) return std::nullopt;
    static const Regex rest_of_code(R"([A-Za-z]+\d\w*)");
    if (const std::size_t more = rest_of_code.prefix_size(rest().substr(size))) return take(Kind::opaque, size + more);

    Token token = take(Kind::number, size);
    token.number = read_number(token.text, notation_);
    static const Regex key_end(R"(["']? ?(=|:\D|:$)|["']:)");
    if (!token.number) {
      token.kind = Kind::opaque;
    } else if (token.number->is_whole && key_end.prefix_size(rest()) > 0) {
      token.kind = Kind::key;
    }
    return token;
  }

  /// A master may change from W to kW as the value grows.
  void take_unit(Token& token) {
    static const Regex unit(R"( *[kMm]?(V|A|W|VA|[vV]ar|VA[rR]|Hz)h?\b)");
    static const Regex label_end(R"(["']? *[=:])");
    const std::size_t size = unit.prefix_size(rest());
    if (size == 0 || label_end.prefix_size(rest().substr(size)) > 0) return;
    token.unit = trim(take(Kind::word, size).text);
    const std::size_t prefix = std::string_view("kMm").find(token.unit.front());
    if (prefix == std::string_view::npos) return;
    token.unit.remove_prefix(1);
    if (!token.number) return;
    token.number->multiple = std::array{1e3, 1e6, 1e-3}.at(prefix);
    token.number->value *= token.number->multiple;
    token.number->step *= token.number->multiple;
  }

  std::string_view line_;
  Notation notation_;
  std::size_t at_ = 0;
};

}  // namespace

std::string plain_line(std::string_view line) {
  static const std::array<std::pair<Regex, std::string>, 6> replacements{{
      {Regex(R"(\x1B\[[0-?]*[ -/]*[@-~]|\x1B[(][A-Z0-9]|[\x00-\x08\x0B-\x1F])"), ""},
      {Regex(R"(\x{2212})"), "-"},                    // The minus sign.
      {Regex(R"([\x{2502}\x{2503}\x{2551}])"), "|"},  // The lines of a drawn table.
      {Regex(R"(metersim-[[:alnum:]]{6}\b)"), "metersim-folder"},
      {Regex(R"(/dev/pts/\d+)"), "/dev/pts"},
      {Regex(R"((127\.0\.0\.1|localhost|\[::1\])[:_]\d{4,5}\b)"), "localhost"},
  }};
  std::string plain(line);
  std::erase(plain, '\0');
  plain = to_utf8(plain, detect_encoding(plain));
  for (const auto& [pattern, replacement] : replacements) pattern.replace_all(plain, replacement);
  return plain;
}

std::vector<Token> tokens_of(std::string_view line, Notation notation) { return Tokeniser(line, notation).run(); }

}  // namespace metersim
