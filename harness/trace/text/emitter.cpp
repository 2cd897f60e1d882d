#include "harness/trace/text/emitter.hpp"

#include <utility>

#include "harness/trace/tools/tools.hpp"

namespace metersim::logs {
namespace {

const Passage::Origin& origin_of(const Passage& passage, std::size_t offset) {
  if (offset == 0) return passage.origins.front();
  return *std::prev(std::ranges::upper_bound(passage.origins, offset, {}, &Passage::Origin::offset));
}

}  // namespace

void Emitter::add(const Candidate& traffic) {
  count(traffic);
  const Side marker = traffic.label.marker;
  const std::string& tag = traffic.tool.stream;
  if (traffic.tool.name == tool_names::evcc) {
    stream_ = marker == Side::near ? lanes_.send(tag, traffic.bytes) : lanes_.receive(tag, traffic.bytes);
  } else {
    stream_ = tag.empty() ? stream_by_link(traffic) : tag;
  }
  cut_at_time_jump(traffic);
  std::size_t start = 0;
  const auto emit_up_to = [&](std::size_t end) {
    const Moment& moment = origin_of(traffic, end - 1).moment;
    sink_.add({.side = marker,
               .bytes = ByteView(traffic.bytes).subspan(start, end - start),
               .time = moment.time,
               .stream = stream_,
               .place = origin_of(traffic, start).place,
               .time_is_coarse = moment.coarse});
    start = end;
  };
  // Each frame of a dump gets the line that it starts on, and the time of its last byte.
  if (traffic.origins.size() > 1) {
    for (std::size_t i = 0; i < traffic.frames.size(); ++i) {
      const FrameSpan& frame = traffic.frames[i];
      if (frame.offset != start && frame.can_be_request) emit_up_to(frame.offset);
      if (i + 1 < traffic.frames.size() || frame.can_be_request) emit_up_to(frame.end());
    }
  }
  if (start < traffic.bytes.size()) emit_up_to(traffic.bytes.size());
  if (traffic.hangup) add_note(traffic);
}

void Emitter::add_note(const Passage& note) {
  const bool is_from_packet = note.hangup && !note.tool.stream.empty();
  // A log's own words on a hang-up are always about the other end.
  const Side side = note.hangup && !is_from_packet ? Side::far : note.label.marker;
  if (note.hangup && formats_.empty()) return;
  if (note.hangup) count(note);
  sink_.add({.side = side,
             .time = note.moment().time,
             .stream = is_from_packet ? note.tool.stream : stream_,
             .place = note.place(),
             .hangup = note.hangup,
             .time_is_coarse = note.moment().coarse,
             .note = note.note});
}

void Emitter::count(const Passage& traffic) {
  for (const Passage::Origin& origin : traffic.origins) {
    if (origin.place > last_place_ || traffic.tool.showing == Showing::leftover) ++reading_.used;
    if (traffic.tool.showing != Showing::leftover) last_place_ = std::max(last_place_, origin.place);
  }
  const std::string_view format = format_name(traffic);
  if (traffic.spelling.size() == 0 || std::ranges::count(formats_, format) != 0) return;
  formats_.push_back(format);
  reading_.format += (reading_.format.empty() ? "" : ", ") + std::string(format);
}

/// A program may poll several ports or hosts at once. A name counts once a request has it, as a listener may have one
/// port for the requests and another for the replies.
std::string Emitter::stream_by_link(const Candidate& traffic) {
  constexpr std::size_t most_links = 1024;
  const std::string& link = traffic.label.link;
  const bool is_known = std::ranges::count(links_, link) != 0;
  const bool is_new = !is_known && !link.empty() && traffic.is_request() && links_.size() < most_links;
  if (is_new) links_.push_back(link);
  if (is_known || is_new) link_ = link == links_.front() ? "" : link;
  return link_;
}

/// No device takes a minute to answer, and time does not go back within one excerpt.
void Emitter::cut_at_time_jump(const Passage& traffic) {
  const std::optional<Duration> now = traffic.moment().time;
  if (!now) return;
  const Duration step = *now - std::exchange(last_time_, traffic.origins.back().moment.time).value_or(*now);
  constexpr int steps_back_that_tell = 2;
  steps_back_ = step < Duration::zero() ? steps_back_ + 1 : (step == Duration::zero() ? steps_back_ : 0);
  if (steps_back_ == steps_back_that_tell && step != Duration::zero()) {
    reading_.doubt(traffic.place(), "the times run backwards; if the newest line is first, reverse the log with tac",
                   Reading::Kind::assumption);
  }
  if (step > std::chrono::minutes(1) || step < -std::chrono::seconds(1))
    sink_.add({.stream = stream_, .place = traffic.place(), .note = LogNote::cut});
}

}  // namespace metersim::logs
