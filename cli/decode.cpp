#include <unistd.h>

#include <csignal>

#include "cli/commands.hpp"
#include "cli/trace_flags.hpp"
#include "harness/decode/frame_table.hpp"
#include "harness/decode/json_line.hpp"
#include "harness/decode/listing.hpp"
#include "harness/decode/summary.hpp"
#include "harness/trace/text/typed.hpp"
#include "sim/base/error.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/load.hpp"

namespace metersim::cli {
namespace {

struct DecodeFlags {
  std::vector<std::string> arguments;
  TraceFlags trace;
  std::vector<std::string> meters;
  bool json = false;
  bool problems = false;
};

/// Standard output, written in blocks unless someone is watching.
class Output {
 public:
  std::string text;

  void flush_if_due() {
    if (watched_ || text.size() >= block_size) flush();
  }

  void flush() {
    if (text.empty()) return;
    if (shares_progress_line_) write_all(STDERR_FILENO, "\x1B[K");
    print(text);
    text.clear();
  }

 private:
  static constexpr std::size_t block_size = 65536;
  bool watched_ = ::isatty(STDOUT_FILENO) == 1;
  bool shares_progress_line_ = watched_ && ::isatty(STDERR_FILENO) == 1;
};

void choose_input(DecodeFlags& flags) {
  if (const auto typed = typed_frames(flags.arguments)) {
    flags.trace.typed = *typed;
    return;
  }
  if (flags.arguments.size() > 1)
    throw InputError("give one file, or frames in hex; to decode several logs, join them with cat");
  if (flags.arguments.empty() && ::isatty(STDIN_FILENO) == 1)
    throw InputError("give a log, a capture or a frame to decode, or - to paste a log");
  flags.trace.path = flags.arguments.empty() ? "-" : flags.arguments.front();
}

AdviceContext advice_context(const DecodeFlags& flags) {
  const TraceFlags& trace = flags.trace;
  AdviceContext context;
  if (!trace.typed.empty()) {
    context.before_command = "printf '%s\\n' ";
    for (const std::string_view line : split(trace.typed, '\n')) context.before_command += shell_quote(line) + " ";
    context.before_command += "| ";
    context.trace = "-";
  } else {
    context.trace = trace.path == "-" ? "SAVED_LOG" : shell_quote(trace.path);
  }
  context.trace += trace.options_text();
  for (const std::string& meter : flags.meters)
    context.meters += (context.meters.empty() ? "" : " ") + shell_quote(meter);
  return context;
}

int decode(DecodeFlags& flags) {
  choose_input(flags);
  const bool is_typed = !flags.trace.typed.empty();
  std::signal(SIGPIPE, SIG_DFL);  // `decode | head` ends quietly, whatever the parent ignores.
  Decoder decoder(flags.meters);
  const bool colour = wants_colour(STDOUT_FILENO);
  Listing listing(colour, is_typed);
  Summary summary;
  Output output;
  bool listed = false;
  bool has_problem = false;
  Reading reading;
  const auto show = [&](Recorded&& exchange) {
    // Whoever types a request alone has not said that it got no reply.
    if (is_typed && exchange.received.chunks.empty()) exchange.anomalies.remove(Anomaly::no_reply);
    Decoded decoded(exchange);
    decoder.interpret(decoded);
    if (!flags.json) summary.add(decoded);
    has_problem = has_problem || decoded.has_problem();
    if (flags.problems && !decoded.has_problem()) return;
    flags.json ? append_json_line(output.text, decoded) : listing.append(output.text, decoded);
    if (is_typed && !flags.json) output.text += frame_tables(decoded);
    listed = true;
    output.flush_if_due();
  };
  try {
    reading = flags.trace.read(decoder.dialects(), show);
  } catch (const InputError&) {
    output.flush();  // What was decoded before the input failed still stands.
    throw;
  }
  const bool needs_summary = !is_typed || has_problem || reading.doubt_count() != 0;
  if (!flags.json && needs_summary)
    output.text += (listed ? "\n" : "") + summary.text(reading, advice_context(flags), colour);
  output.flush();
  return exit_status::passed;
}

}  // namespace

void add_decode(const Command& root) {
  const auto flags = std::make_shared<DecodeFlags>();
  const Command command =
      root.subcommand("decode", "Decode a Modbus log, capture or frame, and name the likely cause of any errors");
  command.option("trace", "TRACE", flags->arguments,
                 "A log, pcap or pcapng file, or frames in hex; default, or -: standard input");
  command.option("--meter", "METER", flags->meters,
                 "The meter in the trace, as PROFILE[@UNIT]. Shows its values by name, and the "
                 "requests that it would refuse; repeatable");
  command.offer("--meter", builtin_profile_names);
  command.flag("--json", flags->json, "Print one JSON object for each exchange, and no summary");
  command.flag("--problems", flags->problems, "Show only the exchanges that have a problem");
  flags->trace.add_to(command.group("Reading the trace"));
  command.example("metersim decode field.log --meter sdm630@2");
  command.example("metersim decode \"01 03 01 00 00 02 C5 F7\"");
  command.action([flags] { return decode(*flags); });
}

}  // namespace metersim::cli
