#include "harness/record/recording.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "harness/trace/trace_file.hpp"
#include "sim/base/error.hpp"

namespace metersim {

Recording::Recording(std::string path)
    : path_(std::move(path)), file_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666)) {
  if (!file_ || ::write(file_.get(), "", 0) < 0) throw_system_error("cannot write " + path_);
}

void Recording::begin() {
  // A pipe or device has nothing to cut, and says EINVAL.
  if (::ftruncate(file_.get(), 0) != 0 && errno != EINVAL) throw_system_error("cannot write " + path_);
}

void Recording::add(const TraceEvent& event) {
  line_.clear();
  append_trace_line(line_, event);
  if (!write_all(file_.get(), line_)) throw_system_error("cannot write " + path_);
}

}  // namespace metersim
