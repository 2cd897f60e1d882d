// One libFuzzer program for all targets. METERSIM_FUZZ_TARGET names the one to run; without it they are listed.

#include <cstdlib>

#include "sim/base/format.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace metersim::fuzz {
namespace {

using Target = std::function<void(std::string_view input)>;

Target wire_target(const Framing& framing) {
  return [&framing](std::string_view input) { wire(framing, Bytes(input.begin(), input.end())); };
}

/// A target's corpus is the folder named as it is, up to the first hyphen.
std::map<std::string, Target> all_targets() {
  std::map<std::string, Target> targets{{"rtu", wire_target(framings::rtu)},
                                        {"mbap", wire_target(framings::mbap)},
                                        {"ascii", wire_target(framings::ascii)},
                                        {"dlt645", wire_target(framings::dlt645)},
                                        {"profile", profile},
                                        {"suite", suite},
                                        {"bench", bench},
                                        {"state", state},
                                        {"table", register_table},
                                        {"output", master_output},
                                        {"known", known_failures},
                                        {"log", pasted_log},
                                        {"trace", std::bind_front(trace, "")}};
  for (const std::string_view format : {"journal", "trace", "pcap"}) {
    targets[fmt::format("trace-{}", format)] = std::bind_front(trace, std::string(format));
  }
  return targets;
}

Target chosen;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const auto targets = all_targets();
  const char* name = std::getenv("METERSIM_FUZZ_TARGET");
  if (name == nullptr || !targets.contains(name)) {
    for (const auto& target : targets) fmt::print("{}\n", target.first);
    std::exit(name == nullptr ? 0 : 2);
  }
  chosen = targets.at(name);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  chosen({data, size});
  return 0;
}

}  // namespace metersim::fuzz
