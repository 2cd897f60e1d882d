#pragma once

// fmt::format, from the smallest header that has it. fmt 11 brought base.h, and moved the function out of core.h.
#if __has_include(<fmt/base.h>)
#include <fmt/format.h>
#else
#include <fmt/core.h>
#endif
