#include "harness/master/process_tree.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <map>

#include "sim/base/error.hpp"
#include "sim/base/files.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// The parent of a process, from "PID (NAME) STATE PARENT ...". Nothing if it has just ended.
std::optional<std::int64_t> parent_of(const std::filesystem::path& process) {
  try {
    const std::string stat = read_file(process / "stat");
    const auto fields = split(std::string_view(stat).substr(stat.rfind(')') + 1), ' ');
    return fields.size() > 2 ? parse_integer(fields[2]) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::vector<pid_t> descendants(const std::set<pid_t>& except) {
  siginfo_t any{};
  if (::waitid(P_ALL, 0, &any, WEXITED | WNOHANG | WNOWAIT) != 0) return {};  // No child at all.
  std::multimap<pid_t, pid_t> children;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc", error), end; entry != end; entry.increment(error)) {
    const auto pid = parse_integer(entry->path().filename().string());
    const auto parent = pid ? parent_of(entry->path()) : std::nullopt;
    if (pid && parent) children.emplace(static_cast<pid_t>(*parent), static_cast<pid_t>(*pid));
  }
  std::vector<pid_t> found{::getpid()};
  for (std::size_t i = 0; i < found.size(); ++i) {
    while (const auto child = children.extract(found[i])) {
      if (!except.contains(child.mapped())) found.push_back(child.mapped());
    }
  }
  found.erase(found.begin());
  return found;
}

}  // namespace

ProcessTree::ProcessTree() {
  for (const pid_t pid : descendants({})) inherited_.insert(pid);
}

int ProcessTree::signal_all(int signal) const {
  int count = 0;
  for (const pid_t pid : descendants(inherited_)) count += ::kill(pid, signal) == 0 ? 1 : 0;
  return count;
}

}  // namespace metersim
