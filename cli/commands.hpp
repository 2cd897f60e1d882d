#pragma once

#include "cli/flags.hpp"

/// Each subcommand declares itself in the file of its name.
namespace metersim::cli {

void add_serve(const Command& root);
void add_check(const Command& root);
void add_run(const Command& root);
void add_gauntlet(const Command& root);
void add_decode(const Command& root);
void add_faults(const Command& root);
void add_ctl(const Command& root);
void add_replay(const Command& root);
void add_record(const Command& root);
void add_profile(const Command& root);

}  // namespace metersim::cli
