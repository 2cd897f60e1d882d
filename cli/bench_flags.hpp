#pragma once

#include "cli/adapter_flags.hpp"
#include "cli/framing_flag.hpp"
#include "sim/bench/bench_spec.hpp"

namespace metersim::cli {

/// The flags that open links.
struct LinkFlags {
  std::array<std::vector<std::string>, link_types.size()> addresses;  ///< By LinkKind.

  void add_to(const Command& command);
  [[nodiscard]] std::vector<LinkSpec> specs() const;
};

/// The flags that say what to emulate.
struct BenchFlags {
  std::vector<std::string> meters;
  LinkFlags links;
  AdapterFlags adapter;
  FramingFlag framing;
  std::string bench;
  std::vector<std::string> set;
  std::vector<std::string> start;
  std::vector<std::string> faults;
  std::string control;
  std::string token;
  std::string clock;
  std::string seed;
  std::string state;
  bool real_line = false;
  bool silent_gateway = false;

  void add_to(const Command& command);
  /// Picks a seed if none is given. Throws an InputError.
  [[nodiscard]] BenchSpec spec(bool needs_meters = true) const;
};

}  // namespace metersim::cli
