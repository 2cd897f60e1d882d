#include "harness/trace/trace_file.hpp"

#include "sim/base/json_writer.hpp"

namespace metersim {

void append_trace_line(std::string& out, const TraceEvent& event) {
  json::Writer json(out);
  json.object().key("format").integer(trace_format);
  if (event.time) json.key("time_s").number(to_seconds(*event.time));
  json.key("stream").text(event.stream).key("from").text(event.side == Side::master ? "master" : "device");
  json.key("bytes").hex(event.bytes);
  if (event.hangup) json.key("hangup").text(name_of(*event.hangup));
  json.end();
  out += '\n';
}

}  // namespace metersim
