#include "sim/control/streams.hpp"

#include <algorithm>
#include <utility>

#include "sim/base/format.hpp"
#include "sim/control/views.hpp"

namespace metersim {
namespace {

std::string event(std::string_view name, std::string_view data) {
  return fmt::format("event: {}\ndata: {}\n\n", name, data);
}

std::string event_if_changed(std::string_view name, std::string data, std::string& sent) {
  if (data == sent) return {};
  sent = std::move(data);
  return event(name, sent);
}

class EventStream final : public http::Stream {
 public:
  EventStream(Bench& bench, const Activity& activity, Meter* meter, std::uint64_t cursor)
      : bench_(bench), activity_(activity), meter_(meter), cursor_(cursor), resets_(activity.resets) {
    // A reload that has failed is part of the present state.
    if (activity.latest_reload.error.empty()) reloads_ = activity.reloads;
  }

  Piece next(Instant now) override {
    std::string text;
    if (std::exchange(resets_, activity_.resets) != activity_.resets) text += event("reset", "{}");
    if (std::exchange(reloads_, activity_.reloads) != activity_.reloads) {
      text += event("reload", activity_.latest_reload.to_json());
      sent_.clear();
    }
    const bool steered = std::exchange(changes_, activity_.changes) != activity_.changes;
    if (steered) text += event("clock", views::clock(bench_, now));
    if (steered || cursor_ != activity_.journal.latest()) {
      text += event_if_changed("meters", views::meters(bench_, 0), meters_);
      text += event_if_changed("faults", views::faults(bench_, 0), faults_);
      text += event("exchanges", activity_.journal.sample(cursor_, limits::event_exchanges));
      cursor_ = activity_.journal.latest();
    }
    if (meter_ != nullptr) text += changed_registers(now);
    if (text.empty() && now - last_sent_ >= limits::event_heartbeat) text = ":\n\n";
    if (!text.empty()) last_sent_ = now;
    return {std::move(text), limits::event_interval, moves() ? limits::event_interval : limits::event_heartbeat};
  }

 private:
  using Uses = std::pair<std::uint64_t, std::uint64_t>;
  struct Sent {
    Bytes contents;
    std::optional<std::string> held;  ///< What it is held at, as that was given.
    bool waits = false;
    Uses uses;
  };

  /// Whether a value can change with no exchange and no request to the API.
  [[nodiscard]] bool moves() const {
    return meter_ != nullptr && bench_.clock().speed() != 0 &&
           (meter_->profile().timer_count != 0 || meter_->values().is_varying());
  }

  std::string changed_registers(Instant now) {
    bench_.catch_up(*meter_, now);
    sent_.resize(meter_->profile().values.size());
    std::string text;
    json::Writer json(text);
    json.array();
    for (const Register& value : meter_->profile().values) {
      const ByteView contents = meter_->contents(value);
      const Setting* setting = meter_->values().held(value);
      const auto held = setting == nullptr ? std::nullopt : std::optional(setting->text);
      const Coverage::Use use = activity_.coverage.use_of(*meter_, value);
      Sent& sent = sent_[index_of(value.id)];
      const bool waits = meter_->values().waits_for_reboot(value);
      const bool has_same_marks = sent.held == held && sent.waits == waits && sent.uses == Uses(use.reads, use.writes);
      if (has_same_marks && std::ranges::equal(sent.contents, contents)) continue;
      sent = {copy_of(contents), held, waits, {use.reads, use.writes}};
      views::write_state(json.object(), *meter_, value, use);
      json.end();
    }
    json.end();
    return text == "[]" ? "" : event("registers", text);
  }

  Bench& bench_;
  const Activity& activity_;
  Meter* meter_;
  std::uint64_t cursor_;
  std::uint64_t resets_;
  std::uint64_t reloads_ = 0;
  std::optional<std::uint64_t> changes_;
  Instant last_sent_{};
  std::string meters_;
  std::string faults_;
  std::vector<Sent> sent_;
};

class TraceStream final : public http::Stream {
 public:
  explicit TraceStream(const JournalRing& journal) : journal_(journal), end_(journal.latest()) {}

  Piece next(Instant /*now*/) override {
    constexpr std::size_t piece_bytes = 16384;
    Piece piece;
    cursor_ = std::max(cursor_, journal_.latest() - journal_.size());
    while (cursor_ < end_ && piece.text.size() < piece_bytes) piece.text += journal_.entry(++cursor_) + '\n';
    piece.last = cursor_ >= end_;
    return piece;
  }

 private:
  const JournalRing& journal_;
  std::uint64_t cursor_ = 0;
  std::uint64_t end_;
};

}  // namespace

std::shared_ptr<http::Stream> event_stream(Bench& bench, const Activity& activity, Meter* meter, std::uint64_t cursor) {
  return std::make_shared<EventStream>(bench, activity, meter, cursor);
}

std::shared_ptr<http::Stream> trace_stream(const JournalRing& journal) {
  return std::make_shared<TraceStream>(journal);
}

}  // namespace metersim
