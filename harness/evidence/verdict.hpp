#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace metersim {

enum class Verdict : std::uint8_t {
  recovered,
  read_correctly,
  failed_safely,
  wrong_data,
  stuck,
  misread,
  unnoticed,
  hung,
  crashed,
  not_judged,
  not_applicable,
};
inline constexpr auto verdict_names =
    std::to_array<std::string_view>({"recovered", "read correctly", "failed safely", "WRONG DATA", "STUCK", "MISREAD",
                                     "UNNOTICED", "hung", "crashed", "not judged", "not applicable"});
static_assert(verdict_names.size() == static_cast<std::size_t>(Verdict::not_applicable) + 1);
constexpr std::string_view name_of(Verdict verdict) { return verdict_names.at(static_cast<std::size_t>(verdict)); }

constexpr bool is_failure(Verdict verdict) {
  using enum Verdict;
  return verdict == wrong_data || verdict == stuck || verdict == misread || verdict == unnoticed || verdict == hung ||
         verdict == crashed;
}

inline constexpr std::string_view did_not_fire = "the fault did not fire";

struct Judgement {
  Verdict verdict = Verdict::not_applicable;
  std::string detail;
  /// A derived value was not as in the clean run. Only a run with steady readings can tell whether it is wrong.
  bool needs_steady_run = false;
};

}  // namespace metersim
