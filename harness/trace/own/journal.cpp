#include <map>

#include "harness/trace/own/json_format.hpp"
#include "sim/explain/journal.hpp"

namespace metersim::logs {
namespace {

/// The entries of `--journal`, or of a page from GET /v1/journal. Each connection is a stream.
class JournalLines final : public JsonFormat {
 public:
  explicit JournalLines(const JsonOutlet& outlet)
      : JsonFormat(journal_format_name, outlet,
                   {"format", "seq", "time_s", "bus", "request", "warnings", "why", "unit", "summary"},
                   {"seq", "request"}) {}

  void finish() override {
    JsonFormat::finish();
    emit_due(Duration::max());
  }

 private:
  struct Coming {
    Bytes bytes;
    std::string stream;
    std::uint64_t line = 0;
    std::optional<Hangup> hangup;
  };
  static constexpr std::size_t most_coming = 4096;

  void read_entry(const json::Node& entry, std::uint64_t line) override {
    entry.check_format(journal_format);
    const bool is_metersims_own =
        entry["reason"].is(json::Kind::text) && entry["reason"].scalar() == name_of(Incident::local_echo);
    if (is_metersims_own) return;
    const Duration time = seconds_in(entry.required("time_s")).value_or(last_time_);
    const std::string stream = entry["connection"].scalar().value_or("");
    emit_due(time < last_time_ ? Duration::max() : time);  // An earlier time starts another run.
    last_time_ = time;
    emit({Side::master, entry["request"].hex().value_or(Bytes{}), time, stream, line});
    Duration due = time;
    const auto send = [&](const std::optional<Bytes>& bytes, std::optional<Hangup> hangup) {
      coming_.emplace(due, Coming{bytes.value_or(Bytes{}), stream, line, hangup});
    };
    if (!entry["chunks"] && !entry["reply"].is(json::Kind::null)) send(entry["reply"].hex(), {});
    for (const json::Node& chunk : entry["chunks"].elements()) {
      due = time + seconds_in(chunk["after_s"]).value_or(Duration::zero());
      send(chunk.required("bytes").hex(), {});
    }
    if (const auto hangup = entry["hangup"].choice<Hangup>(hangup_names)) send({}, hangup);
  }

  void emit_due(Duration now) {
    while (!coming_.empty() && (coming_.begin()->first <= now || coming_.size() > most_coming)) {
      const auto& [due, next] = *coming_.begin();
      emit({Side::device, next.bytes, due, next.stream, next.line, next.hangup});
      coming_.erase(coming_.begin());
    }
  }

  std::multimap<Duration, Coming> coming_;  ///< A delayed chunk may leave after the next request.
  Duration last_time_{};
};

}  // namespace

std::unique_ptr<JsonFormat> journal_lines(const JsonOutlet& outlet) { return std::make_unique<JournalLines>(outlet); }

}  // namespace metersim::logs
