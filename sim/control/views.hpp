#pragma once

#include "sim/base/json_writer.hpp"
#include "sim/bench/bench.hpp"
#include "sim/bench/coverage.hpp"
#include "sim/link/site.hpp"

/// The JSON that routes and the event stream share. With `tall` 1, each item is on a line of its own.
namespace metersim::views {

std::string meters(const Bench& bench, std::size_t tall);
/// `site` may be null.
std::string links(const Site* site);
std::string faults(const Bench& bench, std::size_t tall);
std::string clock(const Bench& bench, Instant now);
std::string fault_kinds();
/// All of them, unless `is_wanted` is given.
std::string values(const Meter& meter, const std::function<bool(const Register&)>& is_wanted = {});
std::string registers(const Meter& meter, const Coverage& coverage);
/// `profile` may be null, and either frame empty.
std::string fields(const Framing& framing, ByteView request, ByteView reply, const Profile* profile);

/// Adds a register's name, and the members that can change, to an open object.
void write_state(json::Writer& json, const Meter& meter, const Register& value, Coverage::Use use);

}  // namespace metersim::views
