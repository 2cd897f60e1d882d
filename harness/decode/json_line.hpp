#pragma once

#include "harness/decode/decoder.hpp"

namespace metersim {

inline constexpr int decode_format = 1;

/// Appends an exchange as one JSON object and a line end.
void append_json_line(std::string& out, const Decoded& decoded);

}  // namespace metersim
