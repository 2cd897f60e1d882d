#pragma once

#include "sim/meter/meter.hpp"

namespace metersim {

/// Puts a meter on a line, as an installer would: through its settings, as far as they can hold it. The rest is
/// imposed. Settings that are held or have been written stay, and so does their part of the line. Returns a warning if
/// the meter or its settings end up with another line; else nothing. Throws an InputError when the line cannot carry
/// the meter's framing.
std::string set_line(Meter& meter, const LineSettings& line);

}  // namespace metersim
