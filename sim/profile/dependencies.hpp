#pragma once

#include <functional>

#include "sim/profile/profile.hpp"

namespace metersim {

struct Ordering {
  std::vector<ValueId> order;                ///< Every value, inputs before what uses them.
  std::vector<std::vector<ValueId>> cycles;  ///< Each ends with the value that it starts with.
};

/// What a value follows at once. A counter's rate is not among them, so a loop through a counter is no cycle.
std::vector<ValueId> immediate_inputs(const Register& value);

/// Sorts a profile's values by what `inputs_of` says each is worked out from.
Ordering order_by_inputs(const Profile& profile, const std::function<std::vector<ValueId>(const Register&)>& inputs_of);

/// "a cycle of formulas: a -> b -> a"
std::string describe_cycle(const Profile& profile, const std::vector<ValueId>& cycle);

/// The values that only store and that these are, or are worked out from through formulas.
std::vector<const Register*> stored_values_behind(const Profile& profile, std::span<const ValueId> ids);

}  // namespace metersim
