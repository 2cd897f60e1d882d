#pragma once

#include "harness/gauntlet/gauntlet.hpp"
#include "harness/report/result.hpp"

namespace metersim {

/// Which reading appears where, the warnings, and what the faults are aimed at.
std::string to_text(const Preface& preface, bool colour);

/// Each row, and a count of each verdict. One that falls short has its cure and the line that repeats it.
std::string to_table(std::span<const GauntletRow> rows, bool repeats_all, bool colour);

std::string to_json(const Preface& preface, std::span<const GauntletRow> rows, int exit_status);

/// A known failure is skipped, like a fault that is not applicable.
std::vector<Result> to_results(const Preface& preface, std::span<const GauntletRow> rows);

}  // namespace metersim
