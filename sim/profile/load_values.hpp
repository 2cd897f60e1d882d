#pragma once

#include "sim/base/json_node.hpp"
#include "sim/profile/profile.hpp"

namespace metersim {

/// Reads `registers` and `variables` into a profile whose order and addressing are known, and builds its tables.
/// Returns the node of each value, indexed by ValueId.
std::vector<json::Node> load_values(const json::Node& root, Profile& profile);

/// A formula, or a number as a constant one. Empty when the node is absent or wrong.
Formula load_formula(const json::Node& node, const Profile& profile);

}  // namespace metersim
