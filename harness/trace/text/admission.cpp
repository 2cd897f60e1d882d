#include "harness/trace/text/admission.hpp"

#include "harness/trace/notation/ascii_text.hpp"

namespace metersim::logs {
namespace {

constexpr std::size_t most_known_loggers = 4096;
constexpr std::size_t longest_frame = 300;
constexpr std::size_t shortest_damaged_frame = 4;

/// A check value is right by chance once in 65,536 places, and a long log of ids and values has that many.
bool holds_convincing_frame(const Candidate& candidate) {
  if (candidate.frames.empty()) return false;

  const bool is_vouched_for = candidate.look == Look::bytes || candidate.label.marker != Side::unmarked;
  const bool has_known_layout = static_cast<bool>(frame_span_at(candidate.bytes, candidate.frames.front().offset));
  if (candidate.look == Look::bytes && has_known_layout) return true;
  return 2 * framed_size(candidate.frames) >= candidate.bytes.size() && (has_known_layout || is_vouched_for);
}

/// Whether damaged bytes still begin as a frame does: with a function code, an MBAP header or DL/T 645's marks.
bool is_plausible(ByteView bytes) {
  if (bytes.size() < shortest_damaged_frame) return false;
  const Framing& framing = guess_framing(bytes, framings::rtu);
  if (framing != framings::rtu) return true;
  return standard_operation(framing.open(bytes.first(shortest_damaged_frame))->plain_function()) != Operation::unknown;
}

bool is_worth_a_warning(const Candidate& candidate) {
  const std::size_t size = candidate.bytes.size();
  const bool is_reported_frame = candidate.label.reports_error && size > 6 && is_plausible(candidate.bytes);
  if (is_reported_frame) return true;
  if (candidate.label.marker == Side::unmarked) return candidate.look == Look::bytes && size >= 6;
  if (candidate.look == Look::bytes) return size >= 2 || candidate.label.ends_in_marker || !candidate.label.names_count;
  const bool is_in_pairs = candidate.look == Look::numbers && candidate.spelling.usual == Radix::hex && size >= 6;
  if (is_in_pairs) return true;
  return candidate.label.ends_in_marker && size >= (candidate.look == Look::digits ? 3 : 5);
}

}  // namespace

void Admission::learn(const Candidate& candidate) {
  const bool may_be_a_piece = candidate.look != Look::numbers || candidate.label.marker != Side::unmarked;
  const bool is_convincing = holds_convincing_frame(candidate);
  if (candidate.label.is_hypothetical) return;
  if (!is_convincing && (!may_be_a_piece || candidate.bytes.size() > longest_frame)) return;
  if (loggers_.size() == most_known_loggers) loggers_.clear();
  Logger& logger = loggers_[candidate.label.logger];
  if (is_convincing) {
    logger.prints_frames = true;
    has_frames_ = true;
    if (!candidate.is_unwrapped) logger.radix = candidate.spelling.hex == candidate.bytes ? Radix::hex : Radix::decimal;
    has_rtu_frames_ = has_rtu_frames_ || *candidate.frames.front().shape.framing == framings::rtu;
  } else if (!logger.prints_frames) {
    // Its frames may all come in pieces.
    if (logger.recent.size() > longest_frame || !logger.recent.append(candidate.spelling))
      logger.recent = candidate.spelling;
    logger.prints_frames = 2 * framed_size(logger.recent.likely()) > logger.recent.size();
    if (logger.prints_frames) logger.radix = logger.recent.proven_radix();
  }
  has_decimal_frames_ = has_decimal_frames_ || logger.radix == Radix::decimal;
  if (candidate.voice != Voice::program || (!logger.prints_frames && candidate.tool.name.empty())) return;
  has_program_traffic_ = true;
  has_received_frames_ = has_received_frames_ || candidate.label.marker == Side::far;
}

const Admission::Logger* Admission::logger_of(const Candidate& candidate) const {
  const auto found = loggers_.find(candidate.label.logger);
  return found == loggers_.end() ? nullptr : &found->second;
}

std::optional<Radix> Admission::radix_of(const Candidate& candidate) const {
  const Logger* logger = logger_of(candidate);
  return logger == nullptr ? std::nullopt : logger->radix;
}

bool Admission::has_trusted_logger(const Candidate& candidate) const {
  const Logger* logger = logger_of(candidate);
  return logger != nullptr && logger->prints_frames;
}

bool Admission::begins_reply(ByteView bytes) const {
  if (open_request_.empty()) return false;
  const Framing& framing = guess_framing(open_request_, framings::rtu);
  const bool is_another_request = !framing.is_modbus() && has_size_of(Direction::request, bytes);
  return framing.begins_reply_to(open_request_, bytes) && !is_another_request;
}

bool Admission::begins_like_traffic(ByteView bytes) const {
  if (begins_reply(bytes)) return true;
  return bytes.size() >= 2 && last_start_.size() >= 2 && agree_at(0, bytes, last_start_) &&
         agree_at(1, bytes, last_start_, exception_flag);
}

bool Admission::may_be_decimal_bytes(const Candidate& candidate) const {
  return has_decimal_frames_ && candidate.spelling.decimal && candidate.label.ends_in_marker &&
         candidate.bytes.size() > 1;
}

bool Admission::is_marked_traffic(const Candidate& candidate) const {
  const ByteView bytes = candidate.bytes;
  const bool may_be_a_count = bytes.size() == 1 && candidate.look != Look::bytes;
  if (begins_like_traffic(bytes))
    return !may_be_a_count || (candidate.spelling.hex == candidate.bytes && bytes[0] >= 0x10);
  if (candidate.look == Look::numbers && !may_be_decimal_bytes(candidate))
    return has_size_of_a_frame(bytes) && bytes.size() > 5;
  if (candidate.look == Look::digits)
    return has_size_of_a_frame(bytes) ||
           (is_plausible(bytes) && !has_program_traffic_ && candidate.label.ends_in_marker);
  if (has_size_of_a_frame(bytes)) return true;
  // A program that logs its valid frames elsewhere logs something else here: data, or another protocol.
  const bool is_received = candidate.label.marker == Side::far;
  if (candidate.voice == Voice::program && (is_received ? has_received_frames_ : has_program_traffic_)) return false;
  const bool is_awaited = is_received && !open_request_.empty();
  const bool goes_on = last_is_unfinished_ && last_marker_ == candidate.label.marker;
  return is_plausible(bytes) || ((is_awaited || goes_on) && (bytes.size() > 1 || candidate.label.ends_in_marker));
}

bool Admission::is_unmarked_traffic(const Candidate& candidate) const {
  const ByteView bytes = candidate.bytes;
  const bool is_alone = candidate.ends_line && candidate.label.logger.empty();
  if (bytes.size() < 2) return false;
  // Words of its own may say anything, such as that the frame was changed for display.
  const bool is_explained = has_frames_ && !candidate.label.logger.empty() && !candidate.label.reports_error;
  if (is_explained && !begins_reply(bytes)) return false;
  if (begins_like_traffic(bytes))
    return bytes.size() > shortest_damaged_frame || (is_alone && candidate.look == Look::bytes);
  if (candidate.look != Look::bytes) return is_alone && has_size_of_a_frame(bytes) && bytes.size() >= 8;
  if (has_size_of_a_frame(bytes)) return true;
  if (!has_frames_ && candidate.voice != Voice::program && bytes.size() >= 6 && is_plausible(bytes)) return true;
  return is_alone && bytes.size() >= shortest_damaged_frame && (is_plausible(bytes) || !open_request_.empty());
}

std::optional<Admission::Refusal> Admission::judge(const Candidate& candidate) const {
  if (holds_convincing_frame(candidate)) return std::nullopt;
  const bool is_tools = !candidate.tool.name.empty();
  // Taken for RTU it would be a frame cut by one byte, which it more likely is once the log has shown a whole one.
  if (!is_tools && !has_rtu_frames_ && is_ascii_content(candidate.bytes))
    return Refusal{
        "these bytes end in a correct LRC; to read them as Modbus ASCII, write them as one word after a colon"};
  const bool is_marked = candidate.label.marker != Side::unmarked;
  // All bare lines have one logger, so that says little of them.
  const bool has_telling_logger =
      !candidate.label.logger.empty() || (candidate.voice == Voice::program && candidate.ends_line);
  const bool is_spelt_as_usual =
      !radix_of(candidate) || candidate.is_unwrapped || candidate.spelling.in(*radix_of(candidate));
  if (admits_all) return std::nullopt;
  if (is_tools || (has_telling_logger && has_trusted_logger(candidate) && is_spelt_as_usual)) return std::nullopt;
  if (last_is_unfinished_ && has_telling_logger && candidate.label.logger == last_logger_) return std::nullopt;
  if (is_marked ? is_marked_traffic(candidate) : is_unmarked_traffic(candidate)) return std::nullopt;
  if (!is_worth_a_warning(candidate) && !may_be_decimal_bytes(candidate)) return Refusal{};
  return Refusal{is_marked ? "these bytes have a direction marker, but do not look like part of a frame"
                           : "these bytes are not a valid frame, and nothing marks them as one"};
}

void Admission::note_traffic(const Candidate& candidate) {
  const ByteView bytes = candidate.bytes;
  const bool is_sent = candidate.label.marker == Side::near;
  const bool is_request = candidate.frame() != nullptr ? candidate.frame()->can_be_request
                                                       : is_sent || has_size_of(Direction::request, bytes);
  open_request_ = is_request ? candidate.bytes : Bytes{};
  if (is_plausible(bytes)) last_start_ = copy_of(bytes.first(2));
  last_marker_ = candidate.label.marker;
  last_logger_ = candidate.label.logger;
  last_is_unfinished_ = candidate.frames.empty() && (last_is_unfinished_ || is_unfinished(bytes));
}

}  // namespace metersim::logs
