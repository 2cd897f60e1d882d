#include "cli/commands.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/fault/fault.hpp"

namespace metersim::cli {
namespace {

std::string links_reached(Reach reach) {
  if (reach == Reach::all) return "all";
  std::vector<std::string> names;
  for (const LinkType& link : link_types) {
    if (link.can_be_opened() && reaches(reach, link)) names.emplace_back(link.name);
  }
  return join(names, ", ");
}

int list_faults() {
  std::vector<std::vector<std::string>> rows{{"fault", "keys", "links", "what the master gets"}};
  for (const FaultKind* kind : fault_kinds()) {
    rows.push_back(
        {std::string(kind->name), std::string(kind->keys), links_reached(kind->reach), std::string(kind->summary)});
  }
  print(format_table(rows) +
        "\nWrite a fault as KIND[:KEY=VALUE,...], as in --fault delay:ms=1500,nth=2.\n"
        "Every fault also takes these keys:\n"
        "  to choose the requests: unit, function, register, address, link, bus\n"
        "  to choose when it fires: nth, after (or skip), every, times, probability\n");
  return exit_status::passed;
}

}  // namespace

void add_faults(const Command& root) {
  const Command command = root.subcommand("faults", "List the faults that --fault can inject");
  command.example("metersim faults");
  command.action(list_faults);
}

}  // namespace metersim::cli
