#include "harness/evidence/crash.hpp"

#include <doctest/doctest.h>

namespace metersim::test {
namespace {

TEST_CASE("a report of a panic or a sanitizer is a crash, whatever the exit status") {
  const auto crash_with = [](const std::string& errors) {
    Trial trial;
    trial.output(Source::errors).text = errors;
    return crash_in(trial).value_or("none");
  };
  CHECK(crash_with("panic: runtime error: index out of range [3] with length 2\n\ngoroutine 1 [running]:\n")
            .starts_with("panic: "));
  CHECK(crash_with("==7==ERROR: AddressSanitizer: heap-buffer-overflow\n") ==
        "ERROR: AddressSanitizer: heap-buffer-overflow");
  CHECK(crash_with("m.c:3:9: runtime error: left shift of 255 by 24 places\n").starts_with("m.c:3:9"));
  CHECK(crash_with("panic: button pressed\nruntime error: timeout\n") == "none");
}

}  // namespace
}  // namespace metersim::test
