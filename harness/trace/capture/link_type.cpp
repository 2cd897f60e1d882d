#include "harness/trace/capture/link_type.hpp"

#include <algorithm>
#include <array>

#include "sim/base/format.hpp"

namespace metersim::capture {

std::string describe(LinkType type) {
  struct Named {
    int first = 0;
    int last = 0;
    std::string_view name;
  };
  // Those that someone who looks for Modbus may capture by mistake.
  constexpr auto named = std::to_array<Named>({{9, 9, "PPP"},
                                               {105, 105, "802.11"},
                                               {127, 127, "802.11 with radiotap"},
                                               {147, 162, "user-defined"},
                                               {165, 165, "BACnet MS/TP"},
                                               {189, 189, "USB"},
                                               {220, 220, "USB"},
                                               {227, 227, "CAN"},
                                               {239, 239, "netfilter log"},
                                               {249, 249, "USB"},
                                               {250, 250, "RTAC serial"},
                                               {252, 252, "Wireshark's exported PDUs"}});
  const int number = static_cast<int>(type);
  const auto* found =
      std::ranges::find_if(named, [&](const Named& row) { return number >= row.first && number <= row.last; });
  if (found == named.end()) return fmt::format("number {}", number);
  return fmt::format("{} (number {})", found->name, number);
}

}  // namespace metersim::capture
