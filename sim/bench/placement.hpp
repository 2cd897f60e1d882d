#pragma once

#include "sim/bench/bench_spec.hpp"

namespace metersim {

/// The meters of each bus, as they leave the factory. Throws an InputError.
std::vector<std::vector<Meter>> make_meters(const BenchSpec& spec, ProfileCache& profiles);

}  // namespace metersim
