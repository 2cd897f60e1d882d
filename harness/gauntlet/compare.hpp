#pragma once

#include <optional>

#include "harness/gauntlet/readout.hpp"

namespace metersim {

struct WrongValue {
  std::string label;  ///< May be empty.
  std::string expected;
  std::string got;
};

struct Difference {
  std::optional<WrongValue> wrong;  ///< The first one found.
  bool incomplete = false;          ///< Something of the clean output is missing.
};

/// How the output under a fault differs from the clean one. Added lines of a new form are no difference.
Difference compare_readouts(const Readout& clean, const Readout& faulty);

}  // namespace metersim
