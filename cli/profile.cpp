#include <unistd.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/profile_import.hpp"
#include "cli/trace_files.hpp"
#include "cli/trace_flags.hpp"
#include "harness/learn/learn.hpp"
#include "harness/table/export.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/meter.hpp"
#include "sim/profile/load.hpp"
#include "sim/profile/show.hpp"

namespace metersim::cli {
namespace {

std::string register_count(const Profile& profile) {
  const auto count =
      std::ranges::count_if(profile.values, [](const Register& value) { return value.table.has_value(); });
  return counted(static_cast<std::size_t>(count), "register");
}

int list() {
  std::vector<std::vector<std::string>> rows;
  for (const std::string_view name : builtin_profile_names()) {
    const ProfilePtr profile = load_profile(std::string(name));
    rows.push_back({profile->name, to_text(profile->line), register_count(*profile), profile->title});
  }
  print(format_table(rows));
  return exit_status::passed;
}

int show(const std::string& name) {
  const ProfilePtr profile = load_profile(name);
  const Meter meter(profile, profile->unit, name);
  print(show_profile(
      *profile, [&](const Register& value) { return meter.contents(value); }, wants_colour(STDOUT_FILENO)));
  return exit_status::passed;
}

int show_csv(const std::string& name) {
  const table::Exported exported = table::export_table(load_profile(name));
  print(exported.csv);
  for (const std::string& note : exported.notes) warn(note);
  return exit_status::passed;
}

int validate(const std::vector<std::string>& files) {
  int status = exit_status::passed;
  for (const std::string& file : files) {
    try {
      const ProfilePtr profile = load_profile(file);
      print(fmt::format("{}: valid; {} has {}\n", printable(file), profile->name, register_count(*profile)));
    } catch (const InputError& error) {
      warn(error.what());
      status = exit_status::bad_input;
    }
  }
  return status;
}

struct LearnFlags {
  TraceFlags trace;
  std::string output;
  std::string name = "learned";
};

int learn(const LearnFlags& flags) {
  const Draft draft = flags.trace.hold_in_memory([&] {
    return learn_profile(flags.trace.read_all(standard_dialects), flags.name, trace_title(flags.trace.path));
  });
  write_result(flags.trace.path, flags.output, draft.json);
  warn(draft.summary);
  return exit_status::passed;
}

void add_learn(const Command& profile) {
  const auto flags = std::make_shared<LearnFlags>();
  const Command command = profile.subcommand("learn", "Create a draft profile from the traffic in a log or capture");
  command.option("TRACE", "", flags->trace.path, "A log, capture or recording; - is standard input",
                 Command::Need::required);
  command.option("-o,--output", "FILE", flags->output, "Write the draft to this file; default: standard output");
  command.option("--name", "NAME", flags->name, "The profile's name; default: learned");
  flags->trace.add_to(command.group("Reading the trace"));
  command.example("metersim profile learn field.pcap --name acme -o acme.json");
  command.action([flags] { return learn(*flags); });
}

}  // namespace

void add_profile(const Command& root) {
  const Command profile =
      root.subcommand("profile", "List, show, validate and create profiles, the JSON descriptions of meters");
  profile.example("metersim profile show sdm630");
  const Command list_command = profile.subcommand("list", "List the built-in profiles");
  list_command.example("metersim profile list");
  list_command.action(list);

  const auto name = std::make_shared<std::string>();
  const Command show_command = profile.subcommand("show", "Show a profile's registers, rules, errata and assumptions");
  show_command.option("PROFILE", "", *name, "A built-in profile's name, or a JSON file", Command::Need::required);
  show_command.offer("PROFILE", builtin_profile_names);
  const auto csv = std::make_shared<bool>(false);
  show_command.flag("--csv", *csv, "Print the registers as a CSV table, which `metersim profile import` can read");
  show_command.example("metersim profile show sdm630");
  show_command.example("metersim profile show sdm630 --csv");
  show_command.action([name, csv] { return *csv ? show_csv(*name) : show(*name); });

  const auto files = std::make_shared<std::vector<std::string>>();
  const Command validate_command = profile.subcommand("validate", "Check profile files, and report every error");
  validate_command.option("FILE", "", *files, "The profile files to check; - is standard input",
                          Command::Need::required);
  validate_command.example("metersim profile validate acme.json");
  validate_command.action([files] { return validate(*files); });
  add_profile_import(profile);
  add_learn(profile);
}

}  // namespace metersim::cli
