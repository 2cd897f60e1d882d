#include "harness/trace/text/joiner.hpp"

#include <charconv>
#include <utility>

#include "harness/trace/frame_search.hpp"
#include "harness/trace/notation/dump.hpp"
#include "sim/base/format.hpp"

namespace metersim::logs {
namespace {

/// More than any frame.
constexpr std::size_t longest_tail = 600;

/// The bytes after the last valid frame.
ByteView unframed_tail(ByteView bytes) {
  bytes = bytes.last(std::min(bytes.size(), longest_tail));
  const auto spans = find_frame_spans(bytes);
  return bytes.subspan(spans.empty() ? 0 : spans.back().end());
}

/// `od` counts in octal, and its offsets were read as hex.
std::uint64_t reread_as_octal(std::uint64_t offset) {
  const std::string digits = fmt::format("{:x}", offset);
  std::from_chars(digits.data(), digits.data() + digits.size(), offset, 8);
  return offset;
}

bool were_logged_together(const Moment& earlier, const Moment& later) {
  constexpr auto time_to_print_a_line = std::chrono::milliseconds(12);
  return earlier.time && later.time && *later.time - *earlier.time <= time_to_print_a_line;
}

}  // namespace

void Joiner::add(LogRow row) {
  if (row.offset && row.passage.spelling.size() == 0) {
    end_dump(*row.offset == 1);
    return;
  }
  std::optional<LogRow> skipped = std::exchange(skipped_, {});
  if (open_ && continues(row) && join(row)) return;
  if (!open_ || is_worth_an_interruption(row)) {
    begin(std::move(row));
  } else if (skipped && skipped->passage.label.logger == row.passage.label.logger) {
    begin(std::move(*skipped));
    add(std::move(row));
  } else {
    skipped_ = std::move(row);
  }
}

void Joiner::add_note(Passage note) {
  // A logger that prints each byte may report an error between two of them.
  if (open_ && is_column_ && note.note == LogNote::gave_up) {
    error_in_column_ = std::move(note);
    return;
  }
  finish();
  next_(std::move(note));
}

void Joiner::finish() {
  skipped_.reset();
  if (open_) next_(std::move(open_->passage));
  open_.reset();
  if (auto error = std::exchange(error_in_column_, {})) next_(std::move(*error));
}

/// A dump of words fills up an odd last byte with a zero, and only its total size tells.
void Joiner::end_dump(bool has_odd_size) {
  const bool is_in_dump = open_ && open_->offset && open_->passage.spelling.hex;
  const std::size_t size = is_in_dump ? open_->passage.spelling.size() : 0;
  if (has_odd_size && size != 0 && size % 2 == 0) open_->passage.spelling.hex->pop_back();
  finish();
}

bool Joiner::continues(const LogRow& row) const {
  const Passage& open = open_->passage;
  const Passage& next = row.passage;
  if (!open.flaw.empty() || !next.flaw.empty()) return false;
  if (open.is_taken_apart || next.is_taken_apart) return open.is_taken_apart == next.is_taken_apart;
  const bool is_in_tools_block = row.heading != 0 && row.heading == open_->heading && !next.tool.name.empty();
  return is_in_tools_block || continues_dump(row) || continues_column(row) || continues_frame(row);
}

bool Joiner::continues_dump(const LogRow& row) const {
  if (!row.offset || !open_->offset || *row.offset <= *open_->offset) return false;
  const bool is_next_row = *row.offset - *open_->offset == last_row_size_;
  return last_row_size_ == dump_row_size || (is_next_row && last_row_size_ % (dump_row_size / 2) == 0);
}

void Joiner::bridge_dump_gap(const LogRow& row) {
  const std::uint64_t step_in_hex = *row.offset - *open_->offset;
  const std::uint64_t step_in_octal = reread_as_octal(*row.offset) - reread_as_octal(*open_->offset);
  if (!row.follows_star && step_in_hex != step_in_octal) counts_in_octal_ = step_in_octal == last_row_size_;
  const std::uint64_t step = counts_in_octal_ ? step_in_octal : step_in_hex;
  if (step == last_row_size_) return;
  std::optional<Bytes>& bytes = open_->passage.spelling.hex;
  if (!row.follows_star || step > most_held || !bytes || bytes->size() < last_row_size_) {
    open_->passage.is_shortened = true;
    return;
  }
  const Bytes repeated = copy_of(ByteView(*bytes).last(last_row_size_));
  for (std::uint64_t done = last_row_size_; done < step; done += last_row_size_) append(*bytes, repeated);
}

bool Joiner::continues_column(const LogRow& row) const {
  const Passage& open = open_->passage;
  if (!is_column_ || row.passage.spelling.size() != 1) return false;
  const bool is_below_its_heading = row.heading != 0 && row.heading == open_->heading;
  return is_below_its_heading ||
         (row.passage.label.logger == open.label.logger && row.passage.label.marker == open.label.marker);
}

/// Whether the row's line break may be the printer's or the paste's, and no pause on the wire.
bool Joiner::may_be_wrapped(const LogRow& row) const {
  const Passage& open = open_->passage;
  const Passage& next = row.passage;
  if (row.is_in_cells || open_->is_in_cells) return row.is_in_cells && next.label.marker == open.label.marker;
  if (row.offset || is_column_ || next.voice == Voice::prose || next.label.is_hypothetical) return false;
  if (row.heading != open_->heading && row.heading != 0) return false;
  // Some loggers print sixteen bytes a line, each line with the same prefix.
  const bool follows_full_row =
      last_row_size_ % dump_row_size == 0 && next.label.logger == open.label.logger && next.tool.name.empty();
  if (follows_full_row && were_logged_together(open.origins.back().moment, next.moment())) return true;
  const bool is_another_read = row.has_own_time && row.heading == 0 && next.label.logger == open.label.logger;
  if (row.has_own_marker || is_another_read) return false;
  return row.heading != 0 || open.label.logger.starts_with(next.label.logger);
}

bool Joiner::continues_frame(const LogRow& row) const {
  if (!may_be_wrapped(row)) return false;
  const Spelling& open = open_->passage.spelling;
  if (open.size() > longest_tail) return false;
  const ByteView tail = unframed_tail(open.likely());
  if (tail.empty()) return false;
  const ByteView next = row.passage.spelling.likely();
  if (row.is_in_cells && !starts_with_frame(next)) return true;
  Spelling joined = open;
  if (!joined.append(row.passage.spelling)) return false;
  if (framed_size(joined.likely()) > framed_size(open.likely()) + framed_size(next)) return true;
  if (starts_with_frame(next)) return false;

  const bool is_a_frame_itself = has_size_of_a_frame(next);
  const bool is_as_long = next.size() == last_row_size_;
  const bool repeats_its_start = next.size() >= 2 && tail.size() >= 2 && word_at(next, 0) == word_at(tail, 0);
  if (is_a_frame_itself && (repeats_its_start || !is_unfinished(tail))) return false;

  return is_unfinished(tail) || is_as_long || (tail.size() >= dump_row_size && !has_size_of_a_frame(tail));
}

/// A stray number on another program's line must not cut a frame in two.
bool Joiner::is_worth_an_interruption(const LogRow& row) const {
  const Passage& next = row.passage;
  const Passage& open = open_->passage;
  const auto is_stray = [](const Passage& passage) {
    constexpr std::size_t fewest_that_tell = 7;
    const bool is_vouched_for = !passage.tool.name.empty() || passage.label.ends_in_marker;
    const bool is_much = passage.spelling.size() >= fewest_that_tell || passage.origins.size() > 1;
    return passage.look == Look::numbers && !is_vouched_for && !is_much &&
           !starts_with_frame(passage.spelling.likely());
  };
  if (!is_stray(next) || is_stray(open) || (row.passage.is_taken_apart && !is_column_)) return true;
  const bool may_go_on = is_column_ || open_->offset || !unframed_tail(open.spelling.likely()).empty();
  const bool is_its_next_read = !is_column_ && next.label.logger == open.label.logger;
  return !may_go_on || is_its_next_read;
}

bool Joiner::join(const LogRow& row) {
  Passage& open = open_->passage;
  const Passage& next = row.passage;
  if (continues_dump(row)) bridge_dump_gap(row);
  const std::size_t offset = open.spelling.size();
  if (!open.spelling.append(next.spelling)) return false;
  const Moment& moment = next.moment().time ? next.moment() : open.origins.back().moment;
  open.origins.push_back({offset, next.place(), moment});
  open.look = std::max(open.look, next.look);
  open.is_shortened = open.is_shortened || next.is_shortened;
  if (open.tool.name.empty()) open.tool = next.tool;
  open_->offset = row.offset;
  last_row_size_ = next.spelling.size();
  if (open.spelling.size() > most_held) pass_on_front();
  return true;
}

void Joiner::begin(LogRow row) {
  finish();
  last_row_size_ = row.passage.spelling.size();
  is_column_ = last_row_size_ == 1 && !row.passage.is_taken_apart && !row.is_in_cells && !row.offset;
  open_ = std::move(row);
}

/// A dump may be of any length. What may be the start of a frame stays.
void Joiner::pass_on_front() {
  Passage& open = open_->passage;
  const ByteView bytes = open.spelling.likely();
  const auto spans = find_frame_spans(bytes);
  const std::size_t size = std::max(spans.empty() ? 0 : spans.back().end(), bytes.size() - longest_tail);
  Passage front = open;
  for (std::optional<Bytes> Spelling::*radix : {&Spelling::hex, &Spelling::decimal}) {
    std::optional<Bytes>& rest = open.spelling.*radix;
    if (!rest) continue;
    const std::size_t taken = std::min(size, rest->size());
    (front.spelling.*radix)->resize(taken);
    rest->erase(rest->begin(), rest->begin() + static_cast<std::ptrdiff_t>(taken));
  }
  std::erase_if(front.origins, [&](const Passage::Origin& origin) { return origin.offset >= size; });
  const auto later = std::ranges::upper_bound(open.origins, size, {}, &Passage::Origin::offset);
  open.origins.erase(open.origins.begin(), later - 1);
  open.shift_origins(size);
  front.tool.declared_size = open.tool.declared_size = 0;
  open.is_shortened = false;
  next_(std::move(front));
}

}  // namespace metersim::logs
