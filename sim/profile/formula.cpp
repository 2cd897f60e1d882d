#include "sim/profile/formula.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sim/base/error.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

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

/// Lets formulas write integers as manuals do: 0x5A.
int read_hex(const char* text, int* position, double* value) {
  const std::string_view rest(text);
  if (!rest.starts_with("0x")) return 0;
  const std::string_view token = rest.substr(0, rest.find_first_not_of("0123456789abcdefABCDEF", 2));
  const auto number = parse_number(token);
  if (!number) return 0;
  *position += static_cast<int>(token.size());
  *value = static_cast<double>(*number);
  return 1;
}

void define_language(mu::Parser& parser) {
  using Unary = double (*)(double);
  using Binary = double (*)(double, double);
  parser.AddValIdent(read_hex);
  parser.DefineFun("floor", static_cast<Unary>([](double x) { return std::floor(x); }));
  parser.DefineFun("round", static_cast<Unary>([](double x) { return std::round(x); }));
  parser.DefineFun("mod", static_cast<Binary>([](double x, double y) { return x - y * std::floor(x / y); }));
  parser.DefineFun("pick", pick);
  constexpr bool may_fold = false;
  parser.DefineFun("ramp", ramp, may_fold);
  parser.DefineFun("sine", sine, may_fold);
  parser.DefineFun("noise", noise, may_fold);
  parser.DefineFun("rnd", noise, may_fold);  // Newer muparsers have one that no seed would fix.
}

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

}  // namespace

struct Formula::Compiled {
  mu::Parser parser;
  double seconds = 0;
  std::vector<double> arguments;  ///< The parser reads its inputs from here.
};

ValueId look_up(const Names& names, std::string_view name) {
  if (const auto found = names.find(name); found != names.end()) return found->second;
  std::vector<std::string_view> known;
  for (const auto& entry : names) known.emplace_back(entry.first);
  throw InputError(fmt::format("unknown name \"{}\"{}", name, did_you_mean(name, known)));
}

Formula::Formula(std::string_view source, const Names& names)
    : compiled_(std::make_shared<Compiled>()), source_(source) {
  if (source.size() > limits::formula_characters) {
    throw InputError(fmt::format("the formula is longer than the limit of {} characters", limits::formula_characters));
  }
  const auto refuse = [&](std::string_view cause) {
    return InputError(fmt::format("\"{}\" is not a valid formula: {}", source, cause));
  };
  if (has_assignment(source)) throw refuse("write == to compare");
  mu::Parser& parser = compiled_->parser;
  try {
    define_language(parser);
    if (!names.contains("pi")) parser.DefineConst("pi", std::numbers::pi);
    parser.SetExpr(source_);
    const mu::varmap_type used = parser.GetUsedVar();
    compiled_->arguments.resize(used.size());
    uses_time_ = calls(source, "ramp") || calls(source, "sine") || calls(source, "noise") || calls(source, "rnd");
    for (const auto& entry : used) {
      if (entry.first == "t" && !names.contains("t")) {
        parser.DefineVar("t", &compiled_->seconds);
        uses_time_ = true;
        continue;
      }
      parser.DefineVar(entry.first, &compiled_->arguments[inputs_.size()]);
      inputs_.push_back(look_up(names, entry.first));
    }
    parser.Eval();
    if (parser.GetNumResults() != 1) throw refuse("a comma stands outside a function; decimals take a point");
  } catch (const mu::ParserError& error) {
    throw refuse(error.GetMsg());
  }
}

double Formula::evaluate(std::span<const double> values, Moment moment) const {
  if (uses_time_) {
    compiled_->seconds = moment.seconds;
    context = {moment.seconds, Random(moment.seed)};
  }
  for (std::size_t i = 0; i < inputs_.size(); ++i) compiled_->arguments[i] = values[index_of(inputs_[i])];
  const double result = compiled_->parser.Eval();
  return std::isfinite(result) ? result : 0;
}

}  // namespace metersim
