#pragma once

#include "harness/report/result.hpp"

namespace metersim {

/// A JUnit XML document with one testsuite for each run of results that share a suite. It is well formed for any
/// text: what XML cannot hold becomes U+FFFD.
std::string to_junit(std::span<const Result> results);

}  // namespace metersim
