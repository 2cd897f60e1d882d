#pragma once

#include "sim/base/json_node.hpp"
#include "sim/profile/profile.hpp"

namespace metersim {

/// Reads the `dlt645` section of a profile whose behaviour is loaded. Nothing when it is absent.
std::optional<Dlt645Rules> load_dlt645(const json::Node& node, const Profile& profile);

}  // namespace metersim
