#include "harness/trace/read.hpp"

#include <algorithm>
#include <set>

#include "harness/trace/capture/capture.hpp"
#include "harness/trace/orienter.hpp"
#include "harness/trace/pairer.hpp"
#include "harness/trace/text/text_log.hpp"
#include "sim/base/encoding.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

constexpr std::string_view capture_format = "pcap";

/// A number stands for a stream of that very name, or for a port.
bool is_stream(const std::string& name, const std::string& wanted) {
  if (!parse_integer(wanted)) return name.find(wanted) != std::string::npos;
  return name == wanted || (name + " ").find(":" + wanted + " ") != std::string::npos;
}

bool passes(const Recorded& exchange, const TraceOptions& options) {
  if (exchange.number < options.first || exchange.number > options.last) return false;
  if (!options.stream.empty() && !is_stream(exchange.stream, options.stream)) return false;
  if (!options.unit) return true;
  const Bytes frame = exchange.request.empty() ? exchange.received.bytes() : exchange.request;
  return exchange.framing->unit_of(frame) == options.unit;
}

std::string listed(const std::vector<std::string_view>& names) { return join({names.begin(), names.end()}, ", "); }

void refuse_if_packed(TraceInput& input) {
  struct Packer {
    std::string_view magic;
    std::string_view name;
    std::string_view unpack;
  };
  constexpr std::array<Packer, 6> packers{{{"\x1F\x8B\x08", "gzip", "gzip -dc"},
                                           {"\x28\xB5\x2F\xFD", "zstd", "zstd -dc"},
                                           {"\xFD\x37zXZ", "xz", "xz -dc"},
                                           {"BZh9", "bzip2", "bzip2 -dc"},
                                           {"\x04\x22\x4D\x18", "lz4", "lz4 -dc"},
                                           {"PK\x03\x04", "zip", "unzip -p"}}};
  for (const Packer& packer : packers) {
    if (input.peek(packer.magic.size()) != packer.magic) continue;
    throw InputError(fmt::format("{}: this is compressed with {}; unpack it first: {} {} | metersim decode -",
                                 input.name(), packer.name, packer.unpack,
                                 input.is_file() ? shell_quote(input.name()) : "FILE"));
  }
}

}  // namespace

std::vector<std::string_view> trace_format_names() {
  std::vector<std::string_view> names = text_format_names();
  names.push_back(capture_format);
  return names;
}

Reading read_trace(TraceInput& input, const TraceOptions& options, const RecordedSink& sink) {
  const std::string format = lower(options.format) == "pcapng" ? std::string(capture_format) : lower(options.format);
  const auto names = trace_format_names();
  if (!format.empty() && std::ranges::find(names, format) == names.end()) {
    throw InputError(fmt::format("there is no format \"{}\"{}", options.format, suggest(format, names)));
  }
  refuse_if_packed(input);
  const bool capture = format.empty() ? is_capture(input) : format == capture_format;
  std::uint64_t found = 0;
  std::uint64_t passed = 0;
  std::set<std::string> streams;
  Pairer pairer(
      [&](Recorded&& exchange) {
        ++found;
        if (passed == 0 && streams.size() < 10 && !exchange.stream.empty()) streams.insert(exchange.stream);
        if (!passes(exchange, options)) return;
        ++passed;
        exchange.from_capture = capture;
        sink(std::move(exchange));
      },
      *options.dialects);
  Reading reading;
  Orienter orienter(pairer, *options.dialects, reading);
  try {
    capture ? read_capture(input, orienter, reading) : read_text_log(input, format, orienter, reading);
  } catch (const UnknownEncoding& error) {
    throw InputError(fmt::format("{}: {}", input.name(), error.what()));
  }
  orienter.finish();
  if (found == 0) {
    throw InputError(fmt::format("{}: no Modbus or DL/T 645 frames found\n{}Formats understood: {}", input.name(),
                                 describe_reading(input.name(), reading), listed(names)));
  }
  if (passed == 0) {
    throw InputError(
        fmt::format("{}: the filters leave none of its {}{}", input.name(), counted(found, "exchange"),
                    streams.empty() ? "" : "; streams: " + printable(listed({streams.begin(), streams.end()}))));
  }
  return reading;
}

std::string describe_reading(const std::string& file, const Reading& reading) {
  const std::string name = printable(file);
  const std::string repeats =
      reading.repeated == 0
          ? ""
          : fmt::format("; {} the same bytes again", counted(reading.repeated, "other shows", "others show"));
  std::string text =
      fmt::format("{}: {}used {} of {}{}\n", name, reading.format.empty() ? "" : "read as " + reading.format + "; ",
                  reading.used, counted(reading.total, reading.unit), repeats);
  for (const Reading::Doubt& doubt : reading.doubts) {
    const std::string place = reading.unit == "line" ? "" : " " + reading.unit + " ";
    text += fmt::format("{}:{}{}: {}\n", name, place, doubt.place, printable(doubt.cause));
  }
  const std::uint64_t more = reading.doubt_count() - reading.doubts.size();
  return more == 0 ? text : text + fmt::format("{}: and {} more like these\n", name, more);
}

}  // namespace metersim
