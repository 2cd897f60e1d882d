#pragma once

#include "sim/meter/reason.hpp"

namespace metersim {

/// The reply to function 11H (AP 6.13): the profile's `server_id`, or else the unit id, "running" and the profile's
/// name.
void append_server_id(const Profile& profile, UnitId unit, const Request& request, Bytes& reply);

/// The reply to function 2BH/0EH (AP 6.21).
Reason append_identification(const Profile& profile, const Request& request, Bytes& reply);

}  // namespace metersim
