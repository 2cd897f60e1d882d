#include "cli/man_page.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

constexpr std::string_view man_introduction = R"(.ad l
.SH NAME
metersim \- Modbus slave (server) simulator for RS\-485 and TCP, and test harness for masters
.SH SYNOPSIS
.B metersim
.I SUBCOMMAND
.RI [ ARGUMENTS ]
.SH DESCRIPTION
.B metersim
answers Modbus RTU, Modbus ASCII, Modbus TCP and DL/T 645 requests as a real meter does.
It refuses what the meter refuses, and says why.
It injects faults, reports on a master's behaviour, and turns logs and captures into repeatable tests.
.PP
The built-in profiles were written from the vendors' manuals and were not checked against hardware.
)";

constexpr std::string_view man_ending = R"(.SH EXIT STATUS
0 when all passed, 1 when a check failed, and 2 for bad usage or input.
.B run
returns its command's status when that is not 0, and 124 after a timeout.
.SH ENVIRONMENT
.TP
.BR METERSIM_PTY ", " METERSIM_TCP ", " METERSIM_RTU_TCP ", " METERSIM_UDP
The addresses of the links.
.B run
and
.B gauntlet
set them for the master.
.TP
.B METERSIM_CONTROL
The address of the control API.
It is set for the master, and
.B ctl
reads it.
.TP
.B METERSIM_DIR
A new folder for each run of
.BR gauntlet ,
with \-\-output or \-\-probe.
.TP
.B METERSIM_TOKEN
The token of the control API.
.TP
.B NO_COLOR
Turns colour off.
.SH FILES
.TP
.I share/metersim
Copies of the built-in profiles and suites, the profiles' JSON Schema, and the fixtures for pytest and Node.
.TP
.I share/doc/metersim
The full manual and the examples.
.SH SEE ALSO
.BR mbpoll (1),
.BR socat (1)
)";

/// One line of text. roff would turn some characters into typographic ones, which a shell does not take.
std::string roff_line(std::string_view text) {
  std::string line = text.starts_with('.') ? "\\&" : "";  // A line that starts with a dot is a request.
  for (const char symbol : text) {
    switch (symbol) {
      case '\\': line += "\\e"; break;
      case '-': line += "\\-"; break;
      case '\'': line += "\\(aq"; break;
      case '"': line += "\\(dq"; break;
      case '`': line += "\\(ga"; break;
      case '^': line += "\\(ha"; break;
      case '~': line += "\\(ti"; break;
      default: line += symbol;
    }
  }
  return line + '\n';
}

std::string roff_examples(const Definition& command) {
  std::string roff = ".PP\n.RS\n.EX\n";
  for (const std::string& example : command.examples) roff += roff_line(example);
  return roff + ".EE\n.RE\n";
}

/// The command's section, then those of its subcommands.
std::string roff_sections(const Definition& command) {
  std::string roff = ".SS " + roff_line(command.path);
  roff += ".B " + roff_line(command.usage());
  roff += ".PP\n" + roff_line(command.description);
  for (Definition::Group& group : command.groups()) {
    std::erase(group.parameters, command.flag("--help"));
    if (!group.parameters.empty()) roff += ".PP\n.I " + roff_line(group.title + ":");
    for (const Parameter* parameter : group.parameters)
      roff += ".TP\n.B " + roff_line(parameter->label()) + roff_line(parameter->help);
  }
  for (const std::string_view paragraph : split(command.footer, '\n')) {
    if (!paragraph.empty()) roff += ".PP\n" + roff_line(paragraph);
  }
  if (!command.examples.empty()) roff += ".PP\n.I Examples:\n" + roff_examples(command);
  for (const Definition& subcommand : command.subcommands) roff += roff_sections(subcommand);
  return roff;
}

}  // namespace

std::string man_page_of(const Definition& root, std::string_view version) {
  // HY 0 turns hyphenation off, which would break flags and names.
  std::string page = fmt::format(".nr HY 0\n.TH METERSIM 1 \"\" \"metersim {}\"\n{}", version, man_introduction);
  page += ".SH OPTIONS\n";
  for (const Parameter& flag : root.parameters) page += ".TP\n.B " + roff_line(flag.label()) + roff_line(flag.help);
  page += ".SH EXAMPLES\n" + roff_examples(root);
  page += ".SH COMMANDS\n";
  for (const Definition& command : root.subcommands) page += roff_sections(command);
  return page + std::string(man_ending);
}

}  // namespace metersim::cli
