#pragma once

#include <string_view>
#include <vector>

#include "sim/profile/formula.hpp"
#include "sim/profile/formula_operations.hpp"

/// Formulas are compiled here and not by muparser, which distributions ship only as a shared library that loads OpenMP.
/// The program must need nothing but the C library.
namespace metersim::formulas {

/// One step of a machine that keeps its operands on a stack.
struct Instruction {
  /// `chained` is `binary` for `a < b` in `a < b < c`: it leaves `b` on the stack, above its result.
  enum class Kind : std::uint8_t { number, value, seconds, negate, binary, chained, call, jump_if_zero, jump };

  Kind kind{};
  double number = 0;
  std::size_t operand = 0;  ///< A value's index, a call's count of arguments, or the instruction that a jump leads to.
  const Operator* binary = nullptr;
  const Function* function = nullptr;
};

struct Program {
  std::vector<Instruction> instructions;
  std::vector<ValueId> inputs;  ///< In the order of their first use.
  std::vector<BitNumber> bit_numbers;
  bool uses_time = false;
};

/// Throws an InputError for bad syntax or an unknown name.
Program compile(std::string_view source, const Names& names, Hint hint);

}  // namespace metersim::formulas
