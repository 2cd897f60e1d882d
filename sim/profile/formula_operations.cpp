#include "sim/profile/formula_operations.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace metersim::formulas {
namespace {

/// The nearest whole number, a negative one in two's complement. 0 for what 64 bits cannot hold.
std::int64_t whole_bits(double number) {
  const double whole = std::round(number);
  if (whole >= 0x1p63 && whole < 0x1p64) return static_cast<std::int64_t>(static_cast<std::uint64_t>(whole));
  return whole >= -0x1p63 && whole < 0x1p63 ? static_cast<std::int64_t>(whole) : 0;
}

/// The top bit is a sign only where it came from a negative operand.
double result_of(std::int64_t bits, bool is_negative) {
  return is_negative ? static_cast<double>(bits) : static_cast<double>(static_cast<std::uint64_t>(bits));
}

double bitwise_and(double a, double b) { return result_of(whole_bits(a) & whole_bits(b), a < 0 && b < 0); }
double bitwise_or(double a, double b) { return result_of(whole_bits(a) | whole_bits(b), a < 0 || b < 0); }
double bitwise_xor(double a, double b) { return result_of(whole_bits(a) ^ whole_bits(b), (a < 0) != (b < 0)); }

/// What one place of a shift is worth, raised to `places`. 0 for a number of places that makes no sense.
double weight_of(double base, double places) {
  const double whole = std::round(places);
  return whole >= 0 && whole < 64 ? std::pow(base, whole) : 0;
}

double shift_left(double word, double places) { return std::round(word) * weight_of(2, places); }
double shift_right(double word, double places) { return std::floor(std::round(word) * weight_of(0.5, places)); }

/// Squares are the usual power in a meter's formulas, and a product is much quicker.
double power(double base, double exponent) { return exponent == 2 ? base * base : std::pow(base, exponent); }

constexpr double truth(bool holds) { return holds ? 1 : 0; }

/// A symbol stands before any shorter one that it starts with.
constexpr auto operators = std::to_array<Operator>({
    {"||", Precedence::logical_or, [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"&&", Precedence::logical_and, [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"<<", Precedence::shift, shift_left},
    {">>", Precedence::shift, shift_right},
    {"==", Precedence::comparison, [](double a, double b) { return truth(a == b); }},
    {"!=", Precedence::comparison, [](double a, double b) { return truth(a != b); }},
    {"<=", Precedence::comparison, [](double a, double b) { return truth(a <= b); }},
    {">=", Precedence::comparison, [](double a, double b) { return truth(a >= b); }},
    {"<", Precedence::comparison, [](double a, double b) { return truth(a < b); }},
    {">", Precedence::comparison, [](double a, double b) { return truth(a > b); }},
    {"|", Precedence::bit_or, bitwise_or},
    {"&", Precedence::bit_and, bitwise_and},
    {"+", Precedence::sum, [](double a, double b) { return a + b; }},
    {"-", Precedence::sum, [](double a, double b) { return a - b; }},
    {"*", Precedence::product, [](double a, double b) { return a * b; }},
    {"/", Precedence::product, [](double a, double b) { return a / b; }},
    {"^", Precedence::power, power},
});

double pick(Arguments arguments, Context& /*context*/) {
  const double index = std::round(arguments[0]);
  const Arguments choices = arguments.subspan(1);
  const bool is_a_choice = index >= 0 && index < static_cast<double>(choices.size());
  return is_a_choice ? choices[static_cast<std::size_t>(index)] : 0;
}

double ramp(Arguments arguments, Context& context) {
  const double from = arguments[0];
  const double to = arguments[1];
  const double seconds = arguments[2];
  return context.seconds >= seconds ? to : from + (to - from) * context.seconds / seconds;
}

double sine(Arguments arguments, Context& context) {
  const double amplitude = arguments[0];
  const double period = arguments[1];
  return amplitude * std::sin(2 * std::numbers::pi * context.seconds / period);
}

double noise(Arguments arguments, Context& context) { return arguments[0] * (2 * context.random.fraction() - 1); }

constexpr auto functions = std::to_array<Function>({
    {"abs", 1, [](Arguments x, Context&) { return std::abs(x[0]); }},
    {"sqrt", 1, [](Arguments x, Context&) { return std::sqrt(x[0]); }},
    {"sign", 1, [](Arguments x, Context&) { return x[0] == 0 ? 0 : std::copysign(1.0, x[0]); }},
    {"floor", 1, [](Arguments x, Context&) { return std::floor(x[0]); }},
    {"round", 1, [](Arguments x, Context&) { return std::round(x[0]); }},
    {"sin", 1, [](Arguments x, Context&) { return std::sin(x[0]); }},
    {"cos", 1, [](Arguments x, Context&) { return std::cos(x[0]); }},
    {"tan", 1, [](Arguments x, Context&) { return std::tan(x[0]); }},
    {"asin", 1, [](Arguments x, Context&) { return std::asin(x[0]); }},
    {"acos", 1, [](Arguments x, Context&) { return std::acos(x[0]); }},
    {"atan", 1, [](Arguments x, Context&) { return std::atan(x[0]); }},
    {"exp", 1, [](Arguments x, Context&) { return std::exp(x[0]); }},
    {"ln", 1, [](Arguments x, Context&) { return std::log(x[0]); }},
    {"mod", 2, [](Arguments x, Context&) { return x[0] - x[1] * std::floor(x[0] / x[1]); }},
    {"xor", 2, [](Arguments x, Context&) { return bitwise_xor(x[0], x[1]); }},
    {"bit", 2, [](Arguments x, Context&) { return bitwise_and(shift_right(x[0], x[1]), 1); }},
    {"max", 1, [](Arguments x, Context&) { return *std::ranges::max_element(x); }, Function::Arity::at_least},
    {"min", 1, [](Arguments x, Context&) { return *std::ranges::min_element(x); }, Function::Arity::at_least},
    {"pick", 1, pick, Function::Arity::at_least},
    {.name = "ramp", .argument_count = 3, .apply = ramp, .uses_time = true},
    {.name = "sine", .argument_count = 2, .apply = sine, .uses_time = true},
    {.name = "noise", .argument_count = 1, .apply = noise, .uses_time = true},
});

}  // namespace

const Operator* operator_at(std::string_view text) {
  const auto starts_text = [&](const Operator& known) { return text.starts_with(known.symbol); };
  const auto* found = std::ranges::find_if(operators, starts_text);
  return found == operators.end() ? nullptr : found;
}

std::span<const Function> all_functions() { return functions; }

}  // namespace metersim::formulas
