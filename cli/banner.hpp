#pragma once

#include "sim/bus/bench.hpp"
#include "sim/link/site.hpp"

namespace metersim::cli {

/// The meters, where they are, and an mbpoll command that reads one of them.
std::string banner(const Bench& bench, const Site& site);

/// One line for each link.
std::string link_table(const Site::Group& group);

}  // namespace metersim::cli
