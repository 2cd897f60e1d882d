#include <fcntl.h>

#include <exception>
#include <new>

#include "cli/commands.hpp"
#include "cli/completion.hpp"
#include "cli/help.hpp"
#include "cli/man_page.hpp"
#include "cli/parser.hpp"
#include "sim/base/terminal.hpp"

namespace metersim::cli {
namespace {

/// If a standard descriptor is closed, a socket would take its number and get the log. A stand-in keeps the number
/// taken, and is opened the wrong way round so that using it still fails.
void reserve_standard_descriptors() {
  for (int fd = 0; fd <= 2; ++fd) {
    if (::fcntl(fd, F_GETFD) < 0) ::open("/dev/null", fd == 0 ? O_WRONLY : O_RDONLY);
  }
}

void define_commands(Definition& program) {
  program = {
      .name = "metersim",
      .path = "metersim",
      .description = "Modbus slave (server) simulator for energy meters, and a test harness for Modbus masters."};
  const Command root(program);
  program.parameters.push_back({.name = "--version", .help = "Print the version", .group = "Options"});
  root.example("metersim serve ohr-d23 --pty /tmp/meter --tcp 5020");
  root.example("metersim gauntlet ohr-d23 -- ./my_master {pty}");
  root.example("metersim decode field.log");
  add_serve(root);
  add_check(root);
  add_run(root);
  add_gauntlet(root);
  add_decode(root);
  add_replay(root);
  add_record(root);
  add_profile(root);
  add_faults(root);
  add_ctl(root);
}

/// `metersim __complete PREFIX WORD...` serves the completion script, and `metersim __man` the build. They are not for
/// users, so the help leaves them out. Returns whether the arguments are one of them.
bool run_internal_command(const Definition& program, std::span<const std::string> arguments) {
  if (arguments.size() == 1 && arguments[0] == "__man") {
    print(man_page_of(program, METERSIM_VERSION));
    return true;
  }
  if (arguments.size() < 2 || arguments[0] != "__complete") return false;
  for (const std::string_view word : completions(program, arguments.subspan(2), arguments[1]))
    print(std::string(word) + '\n');
  return true;
}

int run_program(const std::vector<std::string>& arguments) {
  Definition program;
  define_commands(program);
  if (run_internal_command(program, arguments)) return exit_status::passed;
  const auto [kind, command] = parse_arguments(program, arguments);
  if (kind != Invocation::Kind::run) {
    print(kind == Invocation::Kind::help ? help_of(*command) : "metersim " METERSIM_VERSION "\n");
    return exit_status::passed;
  }
  if (!command->action) throw InputError("a command is needed\n" + help_of(*command));
  return command->action();
}

}  // namespace
}  // namespace metersim::cli

int main(int argc, char** argv) {
  using namespace metersim::cli;
  reserve_standard_descriptors();
  try {
    return run_program({argv + 1, argv + argc});
  } catch (const std::bad_alloc&) {
    metersim::warn("out of memory");
    return exit_status::bad_input;
  } catch (const std::exception& error) {
    metersim::warn(error.what());
    return exit_status::bad_input;
  }
}
