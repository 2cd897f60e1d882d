#pragma once

#include "harness/evidence/verdict.hpp"
#include "sim/base/time.hpp"

namespace metersim {

/// The kind of the rows that try a set of readings in place of a fault: "readings:negative".
inline constexpr std::string_view readings_kind = "readings";

/// How a master took one fault, or one set of readings.
struct GauntletRow {
  std::string name;  ///< A fault as --fault takes it.
  Verdict verdict = Verdict::not_applicable;
  std::string detail;
  std::string repeat;  ///< A shell command. Empty for a row that was not run.
  Duration took{};
  bool falls_short = false;  ///< Its verdict is no pass.
  bool is_known = false;     ///< It falls short, and the user has accepted that.

  [[nodiscard]] bool fails() const { return falls_short && !is_known; }
};

constexpr std::string_view kind_of_row(std::string_view name) { return name.substr(0, name.find(':')); }

}  // namespace metersim
