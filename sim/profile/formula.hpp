#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace metersim {

/// A value's place in its profile, and in each meter's state.
enum class ValueId : std::uint32_t {};
constexpr std::size_t index_of(ValueId id) { return static_cast<std::size_t>(id); }

using Names = std::map<std::string, ValueId, std::less<>>;

/// The id of `name`. Throws an InputError with a did-you-mean.
ValueId look_up(const Names& names, std::string_view name);

/// Arithmetic on a meter's values. It is compiled once and serves every meter of its profile, on one thread.
class Formula {
 public:
  Formula() = default;
  /// Throws an InputError for bad syntax or an unknown name.
  Formula(std::string_view source, const Names& names);

  explicit operator bool() const { return compiled_ != nullptr; }
  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] const std::vector<ValueId>& inputs() const { return inputs_; }

  /// `values` is indexed by ValueId. A result that is not a number gives 0.
  [[nodiscard]] double evaluate(std::span<const double> values) const;

 private:
  struct Compiled;

  std::shared_ptr<Compiled> compiled_;
  std::string source_;
  std::vector<ValueId> inputs_;
};

}  // namespace metersim
