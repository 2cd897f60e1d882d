#pragma once

#include "harness/report/result.hpp"
#include "harness/suite/device.hpp"
#include "harness/suite/suite.hpp"

namespace metersim {

/// These matter to targets only.
struct RunOptions {
  bool allow_writes = false;
  std::optional<UnitId> unit;  ///< The target's unit id, in place of that of each case's first meter.
};

/// One result for each case, whose `suite` is "NAME via LINK". A case is run to its first mismatch, or skipped whole.
std::vector<Result> run_suite(const Suite& suite, Device& device, const RunOptions& options = {});

/// The line settings of a suite's first meter.
LineSettings line_of(const Suite& suite);

}  // namespace metersim
