#include <fcntl.h>

#include <exception>
#include <new>

#include "cli/commands.hpp"
#include "sim/base/terminal.hpp"

namespace {

/// If a standard descriptor is closed, a socket would take its number and get the log. A stand-in keeps the number
/// taken, and is opened the wrong way round so that using it still fails.
void reserve_standard_descriptors() {
  for (int fd = 0; fd <= 2; ++fd) {
    if (::fcntl(fd, F_GETFD) < 0) ::open("/dev/null", fd == 0 ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

int main(int argc, char** argv) {
  using namespace metersim::cli;
  reserve_standard_descriptors();
  try {
    const Command root("Modbus slave (server) simulator for energy meters, and a test harness for Modbus masters.",
                       METERSIM_VERSION);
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
    return root.run({argv + 1, argv + argc});
  } catch (const std::bad_alloc&) {
    metersim::warn("out of memory");
    return exit_status::bad_input;
  } catch (const std::exception& error) {
    metersim::warn(error.what());
    return exit_status::bad_input;
  }
}
