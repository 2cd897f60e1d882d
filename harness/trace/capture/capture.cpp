#include "harness/trace/capture/capture.hpp"

#include "sim/base/error.hpp"

namespace metersim {

bool is_capture(TraceInput& /*input*/) { return false; }

Reading read_capture(TraceInput& input, EventSink& /*sink*/) {
  throw InputError(input.name() + ": captures cannot be read yet");
}

}  // namespace metersim
