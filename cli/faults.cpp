#include "cli/commands.hpp"
#include "sim/base/terminal.hpp"
#include "sim/fault/fault.hpp"

namespace metersim::cli {
namespace {

int list_faults() {
  constexpr std::array<std::string_view, 4> reaches{"all", "pty, serial, rtu-tcp", "tcp", "tcp, rtu-tcp"};
  std::vector<std::vector<std::string>> rows{{"fault", "keys", "links", "what the master gets"}};
  for (const FaultKind* kind : fault_kinds()) {
    rows.push_back({std::string(kind->name), std::string(kind->keys),
                    std::string(reaches.at(static_cast<std::size_t>(kind->reach))), std::string(kind->summary)});
  }
  print(format_table(rows) +
        "\nAim any of them with unit, function, register, address, link or bus,\n"
        "and time it with nth, after (or skip), every, times or probability.\n");
  return exit_status::passed;
}

}  // namespace

void add_faults(const Command& root) {
  root.subcommand("faults", "List the faults that --fault takes").action(list_faults);
}

}  // namespace metersim::cli
