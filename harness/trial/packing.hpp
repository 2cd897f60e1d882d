#pragma once

#include "harness/evidence/trial.hpp"

namespace metersim {

/// A trial as bytes, which only the same program can read back.
std::string pack(Trial trial);
/// Throws an InputError if the bytes stop short.
Trial unpack(std::string_view bytes);

}  // namespace metersim
