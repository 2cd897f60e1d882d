#pragma once

#include "harness/gauntlet/gauntlet.hpp"
#include "harness/report/result.hpp"

namespace metersim {

std::string_view name_of(Verdict verdict);

/// Each row with the line that repeats it, and a count of each verdict.
std::string to_table(std::span<const GauntletRow> rows, bool colour);

/// Wrong data, a hang and a crash fail; a fault that is not applicable is skipped.
std::vector<Result> to_results(std::span<const GauntletRow> rows);

}  // namespace metersim
