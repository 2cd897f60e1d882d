#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "sim/base/error.hpp"
#include "sim/base/random.hpp"

namespace metersim {

/// A value's place in its profile, and in each meter's state.
enum class ValueId : std::uint32_t {};
constexpr std::size_t index_of(ValueId id) { return static_cast<std::size_t>(id); }

using Names = std::map<std::string, ValueId, std::less<>>;

/// The id of `name`. Throws an InputError with a did-you-mean.
ValueId look_up(const Names& names, std::string_view name, Hint hint = Hint::nearest);

/// What a formula of time sees.
struct Moment {
  double seconds = 0;
  Seed seed{};  ///< Differs with the run's seed, the meter, the value and the time.
};

/// A call of bit() whose bit is written as a plain number.
struct BitNumber {
  std::string word;  ///< The first argument, as written.
  std::size_t number = 0;
};

/// Arithmetic on a meter's values. It is compiled once and serves every meter of its profile, on one thread.
class Formula {
 public:
  Formula() = default;
  /// Throws an InputError for bad syntax or an unknown name.
  Formula(std::string_view source, const Names& names, Hint hint = Hint::nearest);

  explicit operator bool() const { return compiled_ != nullptr; }
  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] const std::vector<ValueId>& inputs() const { return inputs_; }
  [[nodiscard]] const std::vector<BitNumber>& bit_numbers() const { return bit_numbers_; }
  [[nodiscard]] bool uses_time() const { return uses_time_; }
  /// What one evaluation costs, in units of roughly 10 ns. It is counted and not timed, so that runs repeat.
  [[nodiscard]] std::uint64_t work() const { return (uses_time_ ? 6 : 2) + source_.size() / 32; }

  /// `values` is indexed by ValueId. A result that is not a number gives 0.
  [[nodiscard]] double evaluate(std::span<const double> values, Moment moment = {}) const;
  /// `otherwise` if this formula is empty.
  [[nodiscard]] double evaluate_or(double otherwise, std::span<const double> values, Moment moment = {}) const {
    return *this ? evaluate(values, moment) : otherwise;
  }

 private:
  struct Compiled;

  std::shared_ptr<Compiled> compiled_;
  std::string source_;
  std::vector<ValueId> inputs_;
  std::vector<BitNumber> bit_numbers_;
  bool uses_time_ = false;
};

}  // namespace metersim
