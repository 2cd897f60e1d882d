#pragma once

#include "harness/evidence/recovery.hpp"
#include "harness/evidence/verdict.hpp"

namespace metersim {

/// Holds the clean runs against the truth. Not applicable if no field is tied to a moving quantity.
Judgement judge_usual_readings(const OutputLayout& layout, const Pace& pace);

/// The same for a healthy run with unusual readings. Not applicable if the master showed none of them.
Judgement judge_unusual_readings(const OutputLayout& layout, const Trial& trial);

}  // namespace metersim
