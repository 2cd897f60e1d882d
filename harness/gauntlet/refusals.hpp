#pragma once

#include "harness/evidence/layout.hpp"
#include "harness/gauntlet/spec.hpp"

/// Why a master cannot be judged, and what to do about it. Each throws an InputError.
namespace metersim {

/// Whether it has polled several times, and is still at it.
bool keeps_polling(const Trial& trial);

void check_clean(const GauntletSpec& spec, const Trial& trial);
/// For a run that failed because its readings moved. A crash is no sign that the command checks its values.
void check_is_no_crash(const GauntletSpec& spec, const TrialSpec& moving, const Trial& trial);
void check_poll_period(const GauntletSpec& spec, Duration period);
[[noreturn]] void refuse_rare_values(const GauntletSpec& spec);
[[noreturn]] void refuse_without_evidence(const GauntletSpec& spec, const OutputLayout& layout);

}  // namespace metersim
