#include "sim/wire/types.hpp"

namespace metersim {

std::string_view name_of(ExceptionCode code) {
  switch (byte_of(code)) {
    case 0x01: return "illegal function";
    case 0x02: return "illegal data address";
    case 0x03: return "illegal data value";
    case 0x04: return "device failure";
    case 0x05: return "acknowledge";
    case 0x06: return "device busy";
    case 0x08: return "memory parity error";
    case 0x0A: return "gateway path unavailable";
    case 0x0B: return "gateway target did not respond";
    default: return "not a standard code";
  }
}

}  // namespace metersim
