#include "sim/profile/formula_compiler.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numbers>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::formulas {
namespace {

/// What to write in place of the operator of another language that `text` starts with. Empty if there is none.
std::string_view advice_on(std::string_view text) {
  if (text.starts_with('~')) return "there is no ~; write xor(x, 0xFFFF) to invert 16 bits";
  if (text.starts_with('%')) return "there is no %; write mod(x, 2) for a remainder";
  if (text.starts_with('!') && !text.starts_with("!=")) return "there is no !; write x == 0";
  if (text.starts_with('=') && !text.starts_with("==")) return "write == to compare";
  return {};
}

/// The same for a function of another language.
std::string_view advice_on_function(std::string_view name) {
  if (name == "pow") return "there is no pow(); write x ^ y";
  if (name == "log" || name == "log10") return "write ln(x), or ln(x) / ln(10) for base 10";
  return {};
}

/// One of < <= > >=.
bool is_ordering(const Operator* found) {
  return found != nullptr && found->precedence == Precedence::comparison && found->symbol != "==" &&
         found->symbol != "!=";
}

bool is_name_character(unsigned char symbol) { return std::isalnum(symbol) != 0 || symbol == '_'; }

/// Recursive descent. The limit on a formula's length bounds the depth.
class Compiler {
 public:
  Compiler(std::string_view source, const Names& names, Hint hint)
      : source_(source), rest_(source), names_(names), hint_(hint) {}

  Program compile() && {
    advance(0);
    conditional();
    if (rest_.starts_with(',')) refuse("a comma is allowed only between a function's arguments; decimals take a point");
    if (!rest_.empty()) refuse_rest("an operator");
    return std::move(program_);
  }

 private:
  using Kind = Instruction::Kind;

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("\"{}\" is not a valid formula: {}", source_, cause));
  }

  [[noreturn]] void refuse_rest(std::string_view expected) const {
    if (const std::string_view advice = advice_on(rest_); !advice.empty()) refuse(advice);
    if (rest_.empty()) refuse(fmt::format("expected {} at the end", expected));
    refuse(fmt::format("expected {} before \"{}\"", expected, shortened(rest_, 20)));
  }

  /// Passes `size` characters, and the blanks after them.
  void advance(std::size_t size) {
    rest_.remove_prefix(size);
    while (!rest_.empty() && static_cast<unsigned char>(rest_.front()) <= ' ') rest_.remove_prefix(1);
  }

  bool take(char symbol) {
    if (!rest_.starts_with(symbol)) return false;
    advance(1);
    return true;
  }

  void expect(char symbol) {
    if (!take(symbol)) refuse_rest(fmt::format("\"{}\"", symbol));
  }

  /// The text that has been read since `rest_` was `earlier`.
  [[nodiscard]] std::string_view read_since(std::string_view earlier) const {
    return trim(earlier.substr(0, earlier.size() - rest_.size()));
  }

  /// Returns the instruction's place.
  std::size_t emit(const Instruction& instruction) {
    program_.instructions.push_back(instruction);
    return program_.instructions.size() - 1;
  }

  void land_here(std::size_t jump) { program_.instructions[jump].operand = program_.instructions.size(); }

  /// `a ? b : c`, or just `a`. Only the chosen branch runs, so noise() in the other draws no random number.
  void conditional() {
    binary(Precedence::logical_or);
    if (!take('?')) return;
    const std::size_t to_else = emit({Kind::jump_if_zero});
    conditional();
    expect(':');
    const std::size_t to_end = emit({Kind::jump});
    land_here(to_else);
    conditional();
    land_here(to_end);
  }

  /// Operands joined by operators that bind at least as strongly as `weakest`. `a < b < c` means `a < b && b < c`.
  void binary(Precedence weakest) {
    operand();
    std::size_t open_links = 0;
    for (const Operator* next = operator_at(rest_); next != nullptr && next->precedence >= weakest;
         next = operator_at(rest_)) {
      advance(next->symbol.size());
      const std::string_view right_side = rest_;
      const bool groups_from_the_right = next->precedence == Precedence::power;
      const auto stronger = static_cast<Precedence>(static_cast<int>(next->precedence) + 1);
      binary(groups_from_the_right ? Precedence::power : stronger);
      if (next->precedence == Precedence::shift) note_bit_number(read_since(right_side), {});
      if (is_ordering(next) && is_ordering(operator_at(rest_))) {
        emit({.kind = Kind::chained, .binary = next});
        ++open_links;
        continue;
      }
      emit({.kind = Kind::binary, .binary = next});
      for (; open_links > 0; --open_links) emit({.kind = Kind::binary, .binary = operator_at("&&")});
    }
  }

  void operand() {
    if (starts_with_sign()) return signed_operand();
    if (take('(')) {
      conditional();
      return expect(')');
    }
    const auto first = static_cast<unsigned char>(rest_.empty() ? '\0' : rest_.front());
    if (std::isdigit(first) != 0 || first == '.') return number();
    if (!is_name_character(first)) refuse_rest("a number or a name");
    const std::string_view name(rest_.begin(), std::ranges::find_if_not(rest_, is_name_character));
    advance(name.size());
    if (take('(')) return call(name);
    variable(name);
  }

  [[nodiscard]] bool starts_with_sign() const { return rest_.starts_with('-') || rest_.starts_with('+'); }

  void signed_operand() {
    const bool is_negative = rest_.starts_with('-');
    advance(1);
    if (starts_with_sign()) refuse_rest("a number or a name");  // A reader would take --x for C's decrement.
    binary(Precedence::power);  // A sign binds less strongly than a power: -x^2 is -(x^2).
    if (is_negative) emit({Kind::negate});
  }

  /// Decimal, or hex as manuals write it: 0x5A.
  void number() {
    const char* start = rest_.data();
    const char* end = start + rest_.size();
    const bool is_hex = rest_.starts_with("0x");
    std::uint64_t hex = 0;
    double decimal = 0;
    const auto read = is_hex ? std::from_chars(start + 2, end, hex, 16) : std::from_chars(start, end, decimal);
    if (read.ec != std::errc{}) refuse(fmt::format("cannot read the number at \"{}\"", shortened(rest_, 20)));
    advance(static_cast<std::size_t>(read.ptr - start));
    emit({.kind = Kind::number, .number = is_hex ? static_cast<double>(hex) : decimal});
  }

  /// A value of the profile hides `pi` or `t`.
  void variable(std::string_view name) {
    const bool is_value = names_.contains(name);
    if (!is_value && name == "pi") {
      emit({.kind = Kind::number, .number = std::numbers::pi});
    } else if (!is_value && name == "t") {
      program_.uses_time = true;
      emit({Kind::seconds});
    } else {
      const ValueId id = look_up(names_, name, hint_);
      if (std::ranges::count(program_.inputs, id) == 0) program_.inputs.push_back(id);
      emit({.kind = Kind::value, .operand = index_of(id)});
    }
  }

  [[nodiscard]] const Function& function_named(std::string_view name) const {
    const std::span<const Function> functions = all_functions();
    if (const auto found = std::ranges::find(functions, name, &Function::name); found != functions.end()) return *found;
    if (const std::string_view advice = advice_on_function(name); !advice.empty()) refuse(advice);
    std::vector<std::string_view> known;
    for (const Function& function : functions) known.push_back(function.name);
    refuse(fmt::format("unknown function \"{}\"{}", name, suggest(name, known)));
  }

  /// What follows a function's opening bracket.
  void call(std::string_view name) {
    const Function& function = function_named(name);
    std::vector<std::string_view> arguments;
    if (!rest_.starts_with(')')) {
      do {
        const std::string_view argument = rest_;
        conditional();
        arguments.push_back(read_since(argument));
      } while (take(','));
    }
    expect(')');
    check_count(function, arguments.size());
    if (name == "bit") note_bit_number(arguments[1], arguments[0]);
    program_.uses_time |= function.uses_time;
    emit({.kind = Kind::call, .operand = arguments.size(), .function = &function});
  }

  void check_count(const Function& function, std::size_t count) const {
    const bool takes_more = function.arity == Function::Arity::at_least;
    if (count == function.argument_count || (takes_more && count > function.argument_count)) return;
    refuse(fmt::format("{}() takes {}{}, not {}", function.name, takes_more ? "at least " : "",
                       counted(function.argument_count, "argument"), count));
  }

  /// Only a bit that is written as a plain number can be checked now. `word` is empty for a shift.
  void note_bit_number(std::string_view written, std::string_view word) {
    const auto bit = parse_number(written);
    if (!bit) return;
    const bool exists = *bit >= 0 && *bit < 64 && *bit == std::floor(*bit);
    if (!exists) {
      refuse(fmt::format("{} takes a whole number from 0 to 63, not {}", word.empty() ? "a shift" : "bit()",
                         format_number(*bit)));
    }
    if (!word.empty()) program_.bit_numbers.push_back({std::string(word), static_cast<std::size_t>(*bit)});
  }

  std::string_view source_;
  std::string_view rest_;  ///< Not yet read. It never starts with a blank.
  const Names& names_;
  Hint hint_;
  Program program_;
};

}  // namespace

Program compile(std::string_view source, const Names& names, Hint hint) {
  return Compiler(source, names, hint).compile();
}

}  // namespace metersim::formulas
