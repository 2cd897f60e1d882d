#include "sim/profile/formula.hpp"

#include <muParserBase.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <list>
#include <numbers>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/bit_operators.hpp"

namespace metersim {
namespace {

/// muparser's functions take no context, so the evaluation under way leaves it here.
struct Context {
  double seconds = 0;
  Random random{Seed{}};
};
thread_local Context context;

double ramp(double from, double to, double seconds) {
  return context.seconds >= seconds ? to : from + (to - from) * context.seconds / seconds;
}

double sine(double amplitude, double period) {
  return amplitude * std::sin(2 * std::numbers::pi * context.seconds / period);
}

double noise(double amplitude) { return amplitude * (2 * context.random.fraction() - 1); }

bool calls(std::string_view source, std::string_view function) {
  return source.find(std::string(function) + "(") != std::string_view::npos;
}

double pick(const double* arguments, int count) {
  const double index = std::round(arguments[0]);
  return index >= 0 && index < count - 1 ? arguments[static_cast<int>(index) + 1] : 0;
}

double highest(const double* arguments, int count) { return *std::max_element(arguments, arguments + count); }
double lowest(const double* arguments, int count) { return *std::min_element(arguments, arguments + count); }

/// Decimal, or hex as manuals write it: 0x5A.
int read_number(const char* text, int* position, double* value) {
  if (std::isdigit(static_cast<unsigned char>(*text)) == 0 && *text != '.') return 0;
  const std::string_view rest(text);
  const char* end = text + rest.size();
  std::uint64_t whole = 0;
  const bool is_hex = rest.starts_with("0x");
  const auto result = is_hex ? std::from_chars(text + 2, end, whole, 16) : std::from_chars(text, end, *value);
  if (result.ec != std::errc{}) return 0;
  if (is_hex) *value = static_cast<double>(whole);
  *position += static_cast<int>(result.ptr - text);
  return 1;
}

constexpr std::array<std::pair<const char*, double (*)(double)>, 13> unary_functions{{
    {"abs", [](double x) { return std::abs(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"sign", [](double x) { return x == 0 ? 0 : std::copysign(1.0, x); }},
    {"floor", [](double x) { return std::floor(x); }},
    {"round", [](double x) { return std::round(x); }},
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"asin", [](double x) { return std::asin(x); }},
    {"acos", [](double x) { return std::acos(x); }},
    {"atan", [](double x) { return std::atan(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"ln", [](double x) { return std::log(x); }},
}};

double modulo(double x, double y) { return x - y * std::floor(x / y); }
double minus(double x) { return -x; }
double plus(double x) { return x; }

/// muparser with only the functions that one formula calls. Its ready-made parser defines dozens, and reads each token
/// through a stream, which was a third of the time that a start took.
class Parser final : public mu::ParserBase {
 public:
  explicit Parser(std::string_view source) {
    AddValIdent(read_number);
    Parser::InitCharSets();
    const int sign_precedence = has_bit_operator(source) ? define_bit_operators(*this) : mu::prINFIX;
    DefineInfixOprt("-", minus, sign_precedence);
    DefineInfixOprt("+", plus, sign_precedence);
    const auto offer = [&](const char* name, auto function, bool may_fold = true) {
      const bool called = calls(source, name);
      if (called) DefineFun(name, function, may_fold);
      calls_time |= called && !may_fold;
    };
    for (const auto& [name, function] : unary_functions) offer(name, function);
    offer("max", highest);
    offer("min", lowest);
    offer("mod", modulo);
    offer("pick", pick);
    offer("xor", exclusive_or);
    offer("bit", bit_of);
    offer("ramp", ramp, false);
    offer("sine", sine, false);
    offer("noise", noise, false);
  }

  bool calls_time = false;

 private:
  void InitCharSets() override {
    DefineNameChars("0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    DefineOprtChars("+-*^/?<>=!&|");
    DefineInfixOprtChars("+-");
  }
  void InitOprt() override {}
  void InitFun() override {}
  void InitConst() override {}
};

/// muparser would let a lone = assign to its left side.
bool has_assignment(std::string_view source) {
  for (std::size_t i = 0; i < source.size(); ++i) {
    if (std::string_view("=!<>").find(source[i]) == std::string_view::npos) continue;
    if (source.substr(i + 1).starts_with('=')) {
      ++i;
    } else if (source[i] == '=') {
      return true;
    }
  }
  return false;
}

/// What to write in place of an operator of C that formulas lack. Empty if there is none.
std::string_view advice_on_operators(std::string_view source) {
  for (std::size_t i = 0; i < source.size(); ++i) {
    const std::string_view rest = source.substr(i);
    if (rest.starts_with('~')) return "there is no ~; write xor(x, 0xFFFF) to invert 16 bits";
    if (rest.starts_with('%')) return "there is no %; write mod(x, 2) for a remainder";
    if (rest.starts_with('!') && !rest.starts_with("!=")) return "there is no !; write x == 0";
  }
  return {};
}

bool is_bit_number(long double number) { return number >= 0 && number < 64 && number == std::floor(number); }

}  // namespace

struct Formula::Compiled {
  explicit Compiled(std::string_view source) : parser(source) {}

  /// Where the parser is to read a name that it has not met yet.
  static double* place_for(const char* name, void* self) {
    return &static_cast<Compiled*>(self)->variables.emplace_back(name, 0).second;
  }

  Parser parser;
  std::list<std::pair<std::string, double>> variables;
  std::vector<double*> arguments;  ///< One for each input.
  double* seconds = nullptr;
};

ValueId look_up(const Names& names, std::string_view name, Hint hint) {
  if (const auto found = names.find(name); found != names.end()) return found->second;
  std::vector<std::string_view> known;
  if (hint == Hint::nearest) {
    for (const auto& entry : names) known.emplace_back(entry.first);
  }
  throw InputError(fmt::format("unknown name \"{}\"{}", name, did_you_mean(name, known)));
}

Formula::Formula(std::string_view source, const Names& names, Hint hint) : source_(source) {
  if (source.size() > limits::formula_characters) {
    throw InputError(fmt::format("the formula is longer than the limit of {} characters", limits::formula_characters));
  }
  const auto refuse = [&](std::string_view cause) {
    return InputError(fmt::format("\"{}\" is not a valid formula: {}", source, cause));
  };
  if (has_assignment(source)) throw refuse("write == to compare");
  if (const std::string_view advice = advice_on_operators(source); !advice.empty()) throw refuse(advice);
  for (const BitNumber& bit : bit_numbers_in(source)) {
    if (is_bit_number(bit.number)) continue;
    throw refuse(fmt::format("{} takes a whole number from 0 to 63, not {}", bit.word.empty() ? "a shift" : "bit()",
                             format_number(bit.number)));
  }
  compiled_ = std::make_shared<Compiled>(source);
  Parser& parser = compiled_->parser;
  try {
    if (!names.contains("pi")) parser.DefineConst("pi", std::numbers::pi);
    parser.SetVarFactory(Compiled::place_for, compiled_.get());
    parser.SetExpr(source_);
    parser.Eval();
    for (auto& [name, place] : compiled_->variables) {
      if (name == "t" && !names.contains("t")) {
        compiled_->seconds = &place;
      } else {
        inputs_.push_back(look_up(names, name, hint));
        compiled_->arguments.push_back(&place);
      }
    }
    uses_time_ = parser.calls_time || compiled_->seconds != nullptr;
    if (parser.GetNumResults() != 1) throw refuse("a comma stands outside a function; decimals take a point");
  } catch (const mu::ParserError& error) {
    throw refuse(error.GetMsg());
  }
}

double Formula::evaluate(std::span<const double> values, Moment moment) const {
  if (uses_time_) {
    if (compiled_->seconds != nullptr) *compiled_->seconds = moment.seconds;
    context = {moment.seconds, Random(moment.seed)};
  }
  for (std::size_t i = 0; i < inputs_.size(); ++i) *compiled_->arguments[i] = values[index_of(inputs_[i])];
  const double result = compiled_->parser.Eval();
  return std::isfinite(result) ? result : 0;
}

}  // namespace metersim
