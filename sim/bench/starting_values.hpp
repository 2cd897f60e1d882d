#pragma once

#include <set>

#include "sim/bench/bench_spec.hpp"
#include "sim/bench/saved_state.hpp"

namespace metersim {

/// What becomes of a starting value that does not suit a profile.
enum class Misfit : bool {
  refuse,
  skip,  ///< After a reload, when it is too late to refuse.
};

/// Gives fresh meters what the user asked for: `start`, then the saved state, then `set`, then the line. Returns
/// warnings. Throws an InputError.
std::set<std::string> give_starting_values(Bus& bus, const BusSpec& spec, const SavedState& saved, Misfit misfit);

/// Calls `work`, and lets its InputError through only if misfits are refused.
template <typename Work>
void attempt(Misfit misfit, const Work& work) {
  try {
    work();
  } catch (const InputError&) {
    if (misfit == Misfit::refuse) throw;
  }
}

}  // namespace metersim
