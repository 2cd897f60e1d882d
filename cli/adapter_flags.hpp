#pragma once

#include "cli/flags.hpp"
#include "sim/wire/link_kind.hpp"

namespace metersim::cli {

/// --local-echo and --rs485, for every command that can open a serial device.
struct AdapterFlags {
  Adapter adapter;

  void add_to(const Command& command);
  /// Gives them to each serial device among `links`. Throws an InputError if they are given and there is none.
  void apply(const std::vector<LinkSpec*>& links) const;
};

}  // namespace metersim::cli
