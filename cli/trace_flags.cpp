#include "cli/trace_flags.hpp"

#include <unistd.h>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

/// A line on the terminal that a long read keeps up to date, and that is gone afterwards.
class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { hide(); }

  void update(std::uint64_t done, std::uint64_t total) {
    if (std::chrono::steady_clock::now() < next_) return;
    next_ = std::chrono::steady_clock::now() + interval;
    shown_ = true;
    const std::string share = total == 0 ? "" : fmt::format(" ({}%)", done * 100 / total);
    write_all(STDERR_FILENO, fmt::format("\x1B[Kreading: {} MiB{}\r", done / limits::mebibyte, share));
  }

  void hide() {
    if (shown_) write_all(STDERR_FILENO, "\x1B[K");
    shown_ = false;
  }

 private:
  static constexpr auto interval = std::chrono::milliseconds(200);
  std::chrono::steady_clock::time_point next_ = std::chrono::steady_clock::now() + interval;
  bool shown_ = false;
};

void parse_range(const std::string& text, TraceOptions& options) {
  const auto ends = split(text, '-');
  const auto first = ends.front().empty() ? 1 : parse_integer(ends.front()).value_or(0);
  const auto last = ends.back().empty() ? INT64_MAX : parse_integer(ends.back()).value_or(0);
  if (ends.size() > 2 || first < 1 || last < first) {
    throw InputError(fmt::format("--range: expected exchange numbers such as 5, 5-20 or 5-, found \"{}\"", text));
  }
  options.first = static_cast<std::uint64_t>(first);
  options.last = static_cast<std::uint64_t>(last);
}

}  // namespace

void TraceFlags::add_to(const Command& command) {
  const auto names = trace_format_names();
  command.option("--format", "NAME", format,
                 "Read only the lines in this log format; default: detected. The formats are: " +
                     join({names.begin(), names.end()}, ", "));
  command.offer("--format", trace_format_names);
  command.option("--unit", "ID", unit, "Use only the trace's exchanges (a request and its reply) with this unit id");
  command.option("--stream", "NAME", stream,
                 "Use only the exchanges of this stream (connection): a part of its name, or a port");
  command.option("--range", "FIRST-LAST", range,
                 "Use only these exchanges, as in 5-20; `metersim decode` shows their numbers");
}

std::string TraceFlags::options_text() const {
  std::string text;
  for (const auto& [name, value] :
       {std::pair{"--format", &format}, {"--unit", &unit}, {"--stream", &stream}, {"--range", &range}}) {
    if (!value->empty()) text += fmt::format(" {} {}", name, shell_quote(*value));
  }
  return text;
}

Reading TraceFlags::read(const Dialects& dialects, const RecordedSink& sink) const {
  TraceOptions options{.format = format, .dialects = &dialects, .stream = stream};
  if (!unit.empty()) options.unit = static_cast<UnitId>(integer_flag("--unit", unit, 0, 255));
  if (!range.empty()) parse_range(range, options);
  TraceInput input = typed.empty() ? TraceInput(path) : TraceInput("the argument", typed);
  input.is_typed = !typed.empty();
  Progress progress;
  if (::isatty(STDERR_FILENO) == 1)
    input.on_progress = [&](std::uint64_t done, std::uint64_t total) { progress.update(done, total); };
  Reading reading = read_trace(input, options, sink);
  progress.hide();
  if (typed.empty() || reading.doubt_count() != 0) write_all(STDERR_FILENO, describe_reading(input.name(), reading));
  return reading;
}

void TraceFlags::refuse_as_too_large() const {
  throw InputError(
      fmt::format("{}: out of memory: this command holds all of the trace's exchanges; take a part of it with "
                  "--range, --unit or --stream",
                  path == "-" ? "standard input" : path));
}

std::vector<Recorded> TraceFlags::read_all(const Dialects& dialects) const {
  std::vector<Recorded> exchanges;
  read(dialects, [&](Recorded&& exchange) { exchanges.push_back(std::move(exchange)); });
  return exchanges;
}

}  // namespace metersim::cli
