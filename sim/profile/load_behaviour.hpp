#pragma once

#include "sim/base/json_node.hpp"
#include "sim/profile/profile.hpp"

namespace metersim {

/// Reads how values change and what writes do, and works out the order in which to evaluate them. `nodes` is what
/// load_values returned.
void load_behaviour(const json::Node& root, const std::vector<json::Node>& nodes, Profile& profile);

std::vector<Effect> load_effects(const json::Node& list, const Profile& profile);

/// The value that a node names. Nothing when it is absent or wrong.
std::optional<ValueId> load_reference(const json::Node& node, const Profile& profile);

}  // namespace metersim
