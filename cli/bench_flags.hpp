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
  std::string line;
  std::vector<std::string> set;
  std::vector<std::string> start;
  std::vector<std::string> faults;
  std::vector<std::string> at;
  std::vector<std::string> scenarios;
  std::string control;
  std::string token;
  std::string clock;
  std::string seed;
  std::string state;
  bool real_line = false;
  bool silent_gateway = false;

  /// Whether a command's meters live on through time, or are made anew for each trial with their clock frozen.
  enum class Life : bool { lasting, one_trial };

  void add_to(const Command& command, Life life = Life::lasting);
  /// Picks a seed if none is given. A trace needs no meter. Throws an InputError.
  [[nodiscard]] BenchSpec spec(bool plays_trace = false) const;
};

}  // namespace metersim::cli
