#pragma once

#include "sim/bus/bus.hpp"

namespace metersim {

/// Text from a flag or a file, with what to call it in an error.
struct Given {
  std::string text;
  std::string place;  ///< "--set", or "bench.json:7: buses[0].set.voltage". May be empty.
};

/// What bench and ready files call each LinkKind that can be opened.
inline constexpr std::array<std::string_view, 4> link_keys{"pty", "tcp", "rtu_tcp", "serial"};

struct LinkSpec {
  LinkKind kind = LinkKind::pty;
  /// A pty's symlink (empty picks a path), [HOST:]PORT, or a serial device.
  std::string address;
};

struct BusSpec {
  std::string name = "main";
  std::vector<Given> meters;  ///< PROFILE[@UNIT[-UNIT]]
  std::vector<Given> set;     ///< [UNIT:]NAME=VALUE
  std::vector<LinkSpec> links;
};

/// What to emulate, as the flags or a bench file say it.
struct BenchSpec {
  std::string file;  ///< Relative paths of profiles are taken from beside it. Empty for flags.
  std::vector<BusSpec> buses;
  BusOptions options;
};

/// Reads a bench file. Throws an InputError that lists every problem.
BenchSpec load_bench_spec(const std::string& path);
BenchSpec parse_bench_spec(std::string_view text, const std::string& file);

}  // namespace metersim
