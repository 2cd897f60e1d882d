#include "sim/profile/formula.hpp"

#include <cmath>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/formula_compiler.hpp"

namespace metersim {

struct Formula::Compiled {
  std::vector<formulas::Instruction> instructions;
  /// Kept here so that an evaluation allocates nothing. No instruction adds more than one operand.
  std::vector<double> stack = std::vector<double>(instructions.size());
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
  formulas::Program program = formulas::compile(source, names, hint);
  compiled_ = std::make_shared<Compiled>(Compiled{std::move(program.instructions)});
  inputs_ = std::move(program.inputs);
  bit_numbers_ = std::move(program.bit_numbers);
  uses_time_ = program.uses_time;
}

double Formula::evaluate(std::span<const double> values, Moment moment) const {
  using Kind = formulas::Instruction::Kind;
  const std::span<const formulas::Instruction> instructions = compiled_->instructions;
  const std::span<double> stack = compiled_->stack;
  formulas::Context context{moment.seconds, Random(moment.seed)};
  std::size_t depth = 0;
  for (std::size_t next = 0; next < instructions.size();) {
    const formulas::Instruction& step = instructions[next++];
    switch (step.kind) {
      case Kind::number: stack[depth++] = step.number; break;
      case Kind::value: stack[depth++] = values[step.operand]; break;
      case Kind::seconds: stack[depth++] = moment.seconds; break;
      case Kind::negate: stack[depth - 1] = -stack[depth - 1]; break;
      case Kind::binary:
        --depth;
        stack[depth - 1] = step.binary->apply(stack[depth - 1], stack[depth]);
        break;
      case Kind::chained: stack[depth - 2] = step.binary->apply(stack[depth - 2], stack[depth - 1]); break;
      case Kind::call:
        depth -= step.operand;
        stack[depth] = step.function->apply(stack.subspan(depth, step.operand), context);
        ++depth;
        break;
      case Kind::jump_if_zero:
        --depth;
        if (stack[depth] == 0) next = step.operand;
        break;
      case Kind::jump: next = step.operand; break;
    }
  }
  return std::isfinite(stack[0]) ? stack[0] : 0;
}

}  // namespace metersim
