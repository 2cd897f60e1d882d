#include "harness/trace/text/sifter.hpp"

#include <utility>

#include "harness/trace/text/envelope.hpp"
#include "harness/trace/tools/tools.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

constexpr std::size_t window_size = 256;
constexpr std::size_t most_window_bytes = std::size_t{1} << 18;

/// A tool's header may say how many bytes follow. Any more are from a column of text.
void apply_declared_size(Candidate& candidate) {
  const std::size_t declared = candidate.tool.declared_size;
  if (declared == 0 || !candidate.flaw.empty()) return;
  if (candidate.bytes.size() < declared) {
    candidate.flaw = fmt::format("the header says length={}, but {} in hex could be read", declared,
                                 counted(candidate.bytes.size(), "byte"));
  }
  candidate.bytes.resize(std::min(declared, candidate.bytes.size()));
}

}  // namespace

void Sifter::add(Passage passage) {
  Candidate candidate{std::move(passage)};
  const Spelling& spelling = candidate.spelling;
  const auto proven = spelling.is_ambiguous() ? spelling.proven_radix() : std::nullopt;
  candidate.radix_is_open = spelling.is_ambiguous() && !proven;
  candidate.bytes = copy_of(spelling.bytes(proven.value_or(spelling.usual)));
  apply_declared_size(candidate);
  candidate.is_unwrapped = unwrap(candidate);
  candidate.frames = find_frame_spans(candidate.bytes);
  if (candidate.has_bytes()) admission_.learn(candidate);
  held_bytes_ += candidate.spelling.size();
  if (candidate.tool.showing == Showing::leftover) {
    place_leftover(std::move(candidate));
  } else {
    window_.push_back(std::move(candidate));
  }
  while (window_.size() > window_size || held_bytes_ > most_window_bytes) judge_oldest();
}

/// pymodbus logs a request before it empties the port, so what it found there came ahead of that request.
void Sifter::place_leftover(Candidate leftover) {
  const auto last = std::find_if(window_.rbegin(), window_.rend(), [&](const Candidate& earlier) {
    return earlier.tool.name == leftover.tool.name || earlier.note == LogNote::gave_up;
  });
  const bool follows_request = last != window_.rend() && last->label.marker == Side::near;
  if (follows_request) leftover.origins.front().moment = last->moment();
  window_.insert(follows_request ? std::prev(last.base()) : window_.end(), std::move(leftover));
}

void Sifter::finish() {
  while (!window_.empty()) judge_oldest();
}

void Sifter::forget_from(std::uint64_t place) {
  while (!window_.empty() && window_.back().place() >= place) {
    held_bytes_ -= window_.back().spelling.size();
    window_.pop_back();
  }
}

void Sifter::judge_oldest() {
  Candidate candidate = std::move(window_.front());
  window_.pop_front();
  held_bytes_ -= candidate.spelling.size();
  judge(candidate);
}

void Sifter::judge(Candidate& candidate) {
  if (candidate.note == LogNote::cut) {
    repeats_.cut();
    follows_prose_ = true;
  }
  if (!candidate.flaw.empty()) {
    leave_out_unreadable(candidate);
    return;
  }
  if (!candidate.has_bytes()) {
    if (candidate.is_note() && !put_off_hangup(candidate)) next_.add_note(candidate);
    return;
  }
  if (candidate.is_taken_apart && candidate.frames.empty()) return;
  settle_radix(candidate);
  if (is_persons_remark(candidate) || remove_repeats(candidate)) return;
  restore_crc(candidate);
  if (const auto refusal = admission_.judge(candidate)) {
    if (!refusal->cause.empty()) reading_.doubt(candidate.place(), refusal->cause);
  } else if (!has_wanted_format(candidate)) {
    reading_.doubt(candidate.place(), fmt::format("not used: it looks like the format {0}, which --format {0} reads",
                                                  format_name(candidate)));
  } else {
    pass_on(candidate);
  }
}

bool Sifter::has_wanted_format(const Candidate& candidate) const {
  return !only_ || candidate.tool.name == *only_ || (candidate.has_cells && *only_ == tool_names::libmodbus);
}

/// Standard error is not buffered, so a hang-up may stand before the request that it ended. Returns whether it does.
bool Sifter::put_off_hangup(const Candidate& note) {
  const bool has_sure_place = note.is_in_place || note.is_unwrapped || note.moment().time;
  if (!note.hangup || has_sure_place || !admission_.open_request().empty()) return false;
  const Lookahead ahead(window_);
  const Candidate* request = ahead.next();
  const Candidate* after = ahead.next(1);
  const bool stays_unanswered = after == nullptr || after->label.marker == Side::near;
  const bool is_sent = request != nullptr && request->label.marker == Side::near && request->frame() != nullptr;
  if (!is_sent || !stays_unanswered) return false;
  const auto place = std::ranges::find(window_, request, [](const Candidate& each) { return &each; });
  Candidate later = note;
  later.is_in_place = true;
  window_.insert(std::next(place), std::move(later));
  return true;
}

void Sifter::settle_radix(Candidate& candidate) {
  if (!candidate.radix_is_open || candidate.is_unwrapped) return;
  std::optional<Radix> radix = admission_.radix_of(candidate);
  const bool fits_in_hex = has_size_of_a_frame(candidate.spelling.bytes(Radix::hex));
  const bool fits_in_decimal = has_size_of_a_frame(candidate.spelling.bytes(Radix::decimal));
  if (!radix && fits_in_hex != fits_in_decimal) radix = fits_in_hex ? Radix::hex : Radix::decimal;
  // Programs that print decimal do not give every number two digits.
  if (!radix && candidate.look == Look::bytes) radix = Radix::hex;
  if (!radix) return;
  candidate.bytes = copy_of(candidate.spelling.bytes(*radix));
  apply_declared_size(candidate);
  candidate.frames = find_frame_spans(candidate.bytes);
  candidate.radix_is_open = false;
}

/// People quote the log's bytes, and write down bytes that they wish it had.
bool Sifter::is_persons_remark(const Candidate& candidate) {
  const bool is_prose = candidate.voice == Voice::prose;
  const bool is_unasked_reply = candidate.is_reply() && admission_.open_request().empty();
  const bool may_be_shown_again = admission_.has_program_traffic() || candidate.label.reports_error || is_unasked_reply;
  const bool is_set_apart = candidate.voice == Voice::bare && follows_prose_ && may_be_shown_again;
  if ((is_prose || is_set_apart) && repeats_.is_quotation(candidate, Lookahead(window_))) {
    if (candidate.is_notable()) reading_.repeated += candidate.origins.size();
    return true;
  }
  const bool is_beside_a_log = is_prose && admission_.has_program_traffic();
  const bool is_hypothetical = candidate.label.is_hypothetical || is_manuals_reply(candidate);
  if (!is_hypothetical && !is_beside_a_log) return false;
  if (candidate.is_notable() && candidate.bytes.size() >= fewest_telling) {
    repeats_.note_mention(candidate.bytes);
    reading_.doubt(candidate.place(),
                   is_hypothetical ? "not used: the text gives these bytes as what was expected, not as what was seen"
                                   : "not used: these bytes appear in a sentence, not in the log");
  }
  return true;
}

/// A manual's reply answers a manual's request, but not one that was really sent.
bool Sifter::is_manuals_reply(const Candidate& candidate) const {
  if (!candidate.label.cites_a_rule || candidate.voice == Voice::program) return false;
  const bool may_be_reply = !candidate.is_request() && candidate.label.marker != Side::near;
  return may_be_reply && last_traffic_was_seen_;
}

/// Returns whether nothing is left.
bool Sifter::remove_repeats(Candidate& candidate) {
  const Repeats::Finding repeated = repeats_.find(candidate, Lookahead(window_));
  if (repeated.size == 0) return false;
  if (repeated.is_guess) {
    reading_.doubt(candidate.place(), "counted once: the request and its reply each appear twice, as from two loggers",
                   Reading::Kind::assumption);
  }
  if (repeated.size == candidate.bytes.size()) {
    if (candidate.is_notable()) reading_.repeated += candidate.origins.size();
    return true;
  }
  candidate.bytes = copy_of(ByteView(candidate.bytes).subspan(repeated.size));
  candidate.shift_origins(repeated.size);
  candidate.frames = find_frame_spans(candidate.bytes);
  return false;
}

void Sifter::restore_crc(Candidate& candidate) {
  if (admission_.has_trusted_logger(candidate)) return;
  const auto outcome = missing_crcs_.restore(candidate, admission_.open_request(), Lookahead(window_));
  if (outcome == MissingCrcs::Outcome::restored) {
    reading_.doubt(candidate.place(), "the log shows no CRC, so a correct one was added; damage cannot be detected",
                   Reading::Kind::assumption);
  } else if (outcome == MissingCrcs::Outcome::unproved && !admission_.judge(candidate)) {
    reading_.doubt(candidate.place(), "this frame lacks exactly its CRC, which some programs leave out of their logs",
                   Reading::Kind::assumption);
  }
}

void Sifter::leave_out_unreadable(Candidate& candidate) {
  const bool is_vouched_for =
      !candidate.tool.name.empty() || admission_.has_trusted_logger(candidate) || candidate.label.ends_in_marker;
  if (!is_vouched_for && candidate.look != Look::bytes && !admission_.admits_all) return;
  reading_.doubt(candidate.place(), candidate.flaw);
  if (!is_vouched_for || candidate.voice == Voice::prose) return;
  candidate.note = LogNote::unreadable;
  next_.add_note(candidate);
}

void Sifter::note_assumptions(const Candidate& candidate) {
  const bool may_be_quoted = follows_prose_ && !candidate.moment().time && repeats_.was_seen(candidate.bytes);
  const Candidate* next = Lookahead(window_).next();
  const bool is_answered = next != nullptr && next->label.marker != Side::near;
  if (may_be_quoted && candidate.is_request() && !is_answered) {
    reading_.doubt(candidate.place(), "counted again, though the text may only quote the same request from above",
                   Reading::Kind::assumption);
  }
  if (candidate.radix_is_open && candidate.bytes.size() > 1) {
    const bool is_hex = candidate.spelling.usual == Radix::hex;
    reading_.doubt(candidate.place(),
                   fmt::format("read as {}, though no checksum shows that it is not {}", is_hex ? "hex" : "decimal",
                               is_hex ? "decimal" : "hex"),
                   Reading::Kind::assumption);
  }
  if (candidate.voice == Voice::prose && !admission_.admits_all) {
    reading_.doubt(candidate.place(), "these bytes appear in a sentence, and are read as traffic",
                   Reading::Kind::assumption);
  }
}

void Sifter::pass_on(Candidate& candidate) {
  note_assumptions(candidate);
  admission_.note_traffic(candidate);
  repeats_.remember(candidate);
  follows_prose_ = false;
  last_traffic_was_seen_ = !candidate.label.cites_a_rule;
  next_.add(candidate);
  if (!candidate.is_shortened) return;
  reading_.doubt(candidate.place(), "the log leaves out part of these bytes");
  candidate.note = LogNote::shortened;
  candidate.hangup.reset();
  next_.add_note(candidate);
}

}  // namespace metersim::logs
