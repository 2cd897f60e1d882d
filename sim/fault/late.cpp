// A reply that comes just after the master gave up, whatever its timeout, and so passes for the next one.

#include <utility>

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_late(Parameters& /*parameters*/) {
  return [](Shot& shot, Random& /*random*/) {
    if (shot.delivery.chunks.empty()) return false;
    shot.held.chunks = std::exchange(shot.delivery.chunks, {});
    return true;
  };
}

}  // namespace

const FaultKind late{"late", "the reply is held until the next request", "", make_late};

}  // namespace metersim::faults
