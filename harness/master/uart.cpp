#include "harness/master/uart.hpp"

#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "preload/mark.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view library_name = "libmetersim-uart.so";

std::string glob_escaped(const std::string& path) {
  std::string escaped;
  for (const char c : path) escaped += fmt::format("{}{}", c == '/' ? "" : "\\", c);
  return escaped;
}

/// Beside the program, or where an install puts it. Empty if it is nowhere.
std::string find_library() {
  std::error_code error;
  const fs::path folder = fs::read_symlink("/proc/self/exe", error).parent_path();
  for (const char* place : {".", "../lib/metersim", "../lib*/metersim", "../lib*/*/metersim"}) {
    const std::string pattern = fmt::format("{}/{}/{}", glob_escaped(folder), place, library_name);
    glob_t matches{};
    const fs::path found = ::glob(pattern.c_str(), 0, nullptr, &matches) == 0 ? matches.gl_pathv[0] : "";
    ::globfree(&matches);
    if (!found.empty()) return found.lexically_normal();
  }
  write_all(STDERR_FILENO,
            fmt::format("metersim: warning: {} is not in {} or ../lib/metersim, so parity, RTS and RS-485 calls on the "
                        "pty may fail; --no-preload hides this\n",
                        library_name, printable(folder.string())));
  return {};
}

/// In the forms that preload/mark.hpp describes.
struct Ptys {
  std::vector<std::string> devices;
  std::string paths;
};

Ptys ptys_of(const Site& site) {
  Ptys ptys;
  for (const Site::Group& group : site.groups()) {
    for (const auto& link : group.links) {
      struct stat status {};
      if (link->kind() != LinkKind::pty || ::stat(link->address().c_str(), &status) != 0) continue;
      ptys.devices.push_back(fmt::format("{}:{}", status.st_dev, status.st_rdev));
      ptys.paths += fs::absolute(link->address()).string() + "\n";
    }
  }
  return ptys;
}

std::string inherited(const char* variable) {
  const char* value = std::getenv(variable);
  return value == nullptr ? "" : value;
}

/// Without the copy of the library that an enclosing run put there: two would each convert the settings.
std::vector<std::string> inherited_preloads() {
  std::string list = inherited("LD_PRELOAD");
  std::ranges::replace(list, ' ', ':');
  std::vector<std::string> libraries;
  for (const std::string_view entry : split(list, ':')) {
    std::error_code error;
    if (!entry.empty() && fs::canonical(entry, error).filename() != library_name) libraries.emplace_back(entry);
  }
  return libraries;
}

}  // namespace

Fd preload_uart(const Site& site, std::map<std::string, std::string>& environment) {
  auto [devices, paths] = ptys_of(site);
  if (devices.empty()) return {};
  static const std::string library = find_library();
  if (library.empty()) return {};

  if (const std::string outer = inherited(uart_mark::devices_variable); !outer.empty()) devices.push_back(outer);
  environment[uart_mark::devices_variable] = join(devices, ",");
  environment[uart_mark::paths_variable] = paths + inherited(uart_mark::paths_variable);

  // LD_PRELOAD has no quoting, so a path that it would split or expand is named by a descriptor.
  Fd held = library.find_first_of(" :$") == std::string::npos ? Fd() : open_to_read(library);
  std::vector<std::string> libraries = inherited_preloads();
  libraries.push_back(held ? fmt::format("/proc/{}/fd/{}", ::getpid(), held.get()) : library);
  environment["LD_PRELOAD"] = join(libraries, ":");

  // AddressSanitizer's shared runtime refuses to start unless it is the first library.
  const std::string options = inherited("ASAN_OPTIONS");
  environment["ASAN_OPTIONS"] = fmt::format("verify_asan_link_order=0{}{}", options.empty() ? "" : ":", options);
  return held;
}

}  // namespace metersim
