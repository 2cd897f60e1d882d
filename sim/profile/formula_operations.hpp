#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "sim/base/random.hpp"

/// The operators and functions that a formula can use.
namespace metersim::formulas {

/// How strongly an operator binds, from the weakest. The order is Python's and not C's, so that `status & 4 == 4` means
/// `(status & 4) == 4`.
enum class Precedence : std::uint8_t {
  logical_or,
  logical_and,
  comparison,
  bit_or,
  bit_and,
  shift,
  sum,
  product,
  power
};

struct Operator {
  std::string_view symbol;
  Precedence precedence;
  double (*apply)(double, double);
};

/// The operator that `text` starts with, or null.
const Operator* operator_at(std::string_view text);

/// What the functions of time see during one evaluation.
struct Context {
  double seconds = 0;
  Random random;
};

using Arguments = std::span<const double>;

struct Function {
  enum class Arity : bool { exact, at_least };

  std::string_view name;
  std::size_t argument_count;
  double (*apply)(Arguments, Context&);
  Arity arity = Arity::exact;
  bool uses_time = false;
};

std::span<const Function> all_functions();

}  // namespace metersim::formulas
