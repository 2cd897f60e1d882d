// A gateway that counts the MBAP length from the wrong place.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make(Parameters& parameters) {
  const std::int64_t by = parameters.integer("by", -UINT16_MAX, UINT16_MAX).value_or(-1);
  return [by](Shot& shot, Random& /*random*/) {
    if (!shot.has_reply()) return false;
    put_word(shot.frame(), 4, word_at(shot.frame(), 4) + by);
    return by != 0;
  };
}

}  // namespace

const FaultKind bad_length{"bad_length", "an MBAP length field that disagrees with the frame", "by=-1", make,
                           Reach::modbus_tcp};

}  // namespace metersim::faults
