#pragma once

#include "sim/fault/fault.hpp"

namespace metersim {

/// Adds the key `other_data` to a fault that leaves a reply's data readable. With it, the reply holds values that the
/// meter does not have, so a master that accepts the reply gives itself away.
Action with_other_data(Parameters& parameters, Action action);

}  // namespace metersim
