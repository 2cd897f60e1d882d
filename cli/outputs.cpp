#include "cli/outputs.hpp"

#include <filesystem>

#include "harness/trace/input.hpp"
#include "sim/base/error.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {

void refuse_to_overwrite(const std::string& output) {
  if (was_read(output)) throw InputError(output + " is an input of this command; write to another file");
}

void write_output(const std::string& path, std::string_view data) {
  refuse_to_overwrite(path);
  write_atomically(path, data);
}

void begin_report(const std::string& path) {
  if (path.empty()) return;
  refuse_to_overwrite(path);
  std::error_code unknown;
  if (std::filesystem::is_regular_file(path, unknown) && !path.ends_with(".xml")) {
    TraceInput old(path);
    const std::string_view start = trim(old.peek(100));
    if (!start.empty() && !start.starts_with('<'))
      throw InputError(path + " exists and is no JUnit report; write to another file");
  }
  write_atomically(path, "");
}

}  // namespace metersim::cli
