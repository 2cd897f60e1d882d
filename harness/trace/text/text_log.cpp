#include "harness/trace/text/text_log.hpp"

#include "sim/base/error.hpp"

namespace metersim {

std::vector<std::string_view> text_format_names() { return {}; }

Reading read_text_log(TraceInput& input, const std::string& /*format*/, EventSink& /*sink*/) {
  throw InputError(input.name() + ": logs cannot be read yet");
}

}  // namespace metersim
