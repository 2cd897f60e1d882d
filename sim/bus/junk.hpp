#pragma once

#include "sim/meter/reason.hpp"
#include "sim/wire/serial_framer.hpp"

namespace metersim {

/// What bytes that made no request most likely were. `link` is the protocol that the link expects.
Cause classify_junk(Protocol link, ByteView bytes, const Dialects& dialects);

std::string explain_junk(Cause cause, Protocol link, ByteView bytes, const Dialects& dialects);

}  // namespace metersim
