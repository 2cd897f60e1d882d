#include "harness/trace/text/row_reader.hpp"

#include <utility>

#include "harness/trace/frame_search.hpp"
#include "harness/trace/notation/characters.hpp"
#include "harness/trace/notation/literal.hpp"
#include "harness/trace/notation/runs.hpp"
#include "harness/trace/text/log_events.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

/// What starts each frame of the dump that pymodbus adds to an error. A paste may have them all on one line.
constexpr std::string_view dump_sign = ">>>>> ";

std::optional<Stamp> stamp_before(std::string_view text, std::size_t end) {
  constexpr std::size_t longest_prefix = 256;
  return best_stamp(text.substr(0, std::min(end, longest_prefix)));
}

/// A line such as "read 37" has a run, and is still the heading of the bytes below.
bool is_more_than_a_number(const LabelledRun& found) {
  const Run& run = found.run;
  if (found.label.logger.empty() || starts_with_frame(run.spelling.likely())) return true;
  return run.look != Look::numbers && (found.ends_line || run.spelling.size() > 2);
}

/// As the "2" in "no response from 2".
bool may_end_a_sentence(const LabelledRun& found) { return found.run.spelling.size() <= 2; }

Voice voice_of(const Label& label, bool has_time) {
  if (has_time || label.has_log_level) return Voice::program;
  return label.is_sentence ? Voice::prose : Voice::bare;
}

}  // namespace

void RowReader::read(std::string_view line, std::uint64_t place) {
  place_ = place;
  line = cut_bytes_.mend(line);
  auto dump = cut(line, {dump_sign});
  const bool begins_entry = !dump || contains_any(dump->before, {"Skipping", "ERROR", "Error"});
  if (begins_entry) begin_entry(line);
  for (; dump; dump = cut(line, {dump_sign})) {
    read_message(dump->before);
    line = dump->after;
  }
  read_message(line);
}

void RowReader::begin_entry(std::string_view line) {
  const auto stamp = stamp_before(line, line.size());
  if (stamp && !stamp->fraction.empty()) entry_ = {place_, Clock().read(stamp).time};
}

void RowReader::finish() {
  end_heading();
  next_.finish();
}

void RowReader::read_message(std::string_view text) {
  if (std::ranges::none_of(text, [](char c) { return is_word(c) || static_cast<unsigned char>(c) >= 0x80; })) {
    follows_star_ = follows_star_ || trim(text) == "*";
    return;
  }
  const auto tool = knows_tools_ ? tools_.recognise(text) : std::nullopt;
  if (tool && read_tool_line(text, *tool)) return;
  std::vector<LabelledRun> runs = pick_runs(text, find_runs(text, last_frame_));
  const bool has_bytes = std::ranges::any_of(runs, is_more_than_a_number);
  const bool is_error_with_numbers =
      has_bytes && std::ranges::all_of(runs, may_end_a_sentence) && reports_giving_up(lower(text));
  const std::size_t last_end = runs.empty() ? 0 : runs.back().run.end;
  for (LabelledRun& found : runs) {
    LogRow row = make_row(text, std::move(found));
    if (heading_ && !heading_->apply_to(row)) end_heading();
    add(std::move(row));
  }
  const bool shows_traffic = has_bytes && !is_error_with_numbers;
  read_words(shows_traffic ? text.substr(last_end) : text, shows_traffic);
}

bool RowReader::read_tool_line(std::string_view text, const ToolLine& tool) {
  const Showing showing = tool.facts.showing;
  if (showing == Showing::restated) return true;
  const auto data = static_cast<std::size_t>(tool.data.data() - text.data());
  if (showing == Showing::again) {
    repeat_tool_row(text.substr(0, data));
    return true;
  }
  std::optional<LabelledRun> found;
  if (showing != Showing::heading) {
    const bool is_quoted = tool.data.starts_with('"');
    found =
        pick_run_at(text, data, is_quoted ? std::vector{read_quoted(tool.data, 0)} : find_runs(tool.data, last_frame_));
  }
  if (!found && tool.missing_bytes.empty()) return false;
  end_heading();
  if (!found) {
    Passage line = begin_passage(tool.stamp ? tool.stamp : stamp_before(text, data));
    line.label = read_label(text.substr(0, data));
    line.label.marker = tool.side;
    line.tool = tool.facts;
    heading_.emplace(std::move(line), tool.missing_bytes);
    if (showing != Showing::heading) end_heading();
    return true;
  }
  found->label.marker = tool.side;
  found->label.logger += tool.logger;
  found->label.is_hypothetical = false;
  LogRow row = make_row(text, std::move(*found));
  row.passage.tool = tool.facts;
  row.passage.voice = Voice::program;
  last_tool_row_ = row;
  add(std::move(row));
  return true;
}

void RowReader::repeat_tool_row(std::string_view prefix) {
  if (!last_tool_row_) return;
  LogRow row = *last_tool_row_;
  row.passage.origins = begin_passage(stamp_before(prefix, prefix.size())).origins;
  row.passage.tool.showing = Showing::again;
  next_.add(std::move(row));
}

/// Text without bytes may be prose, an event, or the heading of the bytes below.
void RowReader::read_words(std::string_view text, bool has_bytes) {
  if (text.empty()) return;
  const Label label = read_label(text);
  const auto stamp = stamp_before(text, text.size());
  const Voice voice = voice_of(label, stamp.has_value());
  const std::string lower_text = lower(trim(text));
  // Programs report errors in whole sentences too, but not in the first person.
  const bool may_be_an_event = voice != Voice::prose || !label.is_personal;
  if (const auto hangup = may_be_an_event ? find_hangup(lower_text) : std::nullopt) {
    add_note(text, LogNote::none, hangup);
  } else if (may_be_an_event && !has_bytes && reports_giving_up(lower_text)) {
    add_note(text, LogNote::gave_up);
  }
  if (voice == Voice::prose && !has_bytes) add_note(text, LogNote::cut);
  if (has_bytes || label.logger.empty() || (heading_ && heading_->outlasts(label, voice))) return;
  end_heading();
  if (label.marker == Side::unmarked && !label.is_hypothetical && !label.cites_a_rule) return;
  Passage line = begin_passage(stamp);
  line.label = label;
  line.voice = voice;
  heading_.emplace(std::move(line));
}

Passage RowReader::begin_passage(const std::optional<Stamp>& stamp) {
  return {.origins = {{.place = place_, .moment = clock_.read(stamp)}}, .entry = entry_};
}

LogRow RowReader::make_row(std::string_view text, LabelledRun found) {
  const auto stamp = stamp_before(text, found.run.begin);
  LogRow row{.passage = begin_passage(stamp), .has_own_time = stamp.has_value(), .offset = found.run.offset};
  Passage& passage = row.passage;
  const bool is_lone_byte = found.run.spelling.size() == 1;
  if (const auto seconds = is_lone_byte && !stamp ? find_seconds(text) : std::nullopt)
    passage.origins.front().moment = {from_seconds(*seconds)};
  passage.spelling = std::move(found.run.spelling);
  passage.flaw = std::move(found.run.flaw);
  passage.look = found.run.look;
  passage.label = std::move(found.label);
  passage.ends_line = found.ends_line;
  passage.is_taken_apart = found.is_a_field;
  passage.has_cells = found.run.cell_bracket != 0;
  passage.is_shortened = found.is_shortened;
  passage.voice = voice_of(passage.label, stamp.has_value());
  // Words behind the bytes make a sentence as well as words before them.
  const bool may_be_prose = passage.voice == Voice::bare && !passage.label.logger.empty();
  const bool is_source_code = may_be_prose && trim(text).ends_with(';');
  if (is_source_code || (may_be_prose && !found.ends_line && read_label(text).is_sentence))
    passage.voice = Voice::prose;
  row.has_own_marker = passage.label.marker != Side::unmarked && !passage.label.logger.empty();
  row.is_in_cells = found.run.cell_bracket != 0 && passage.label.marker == Side::unmarked && knows_tools_;
  if (row.is_in_cells) {
    passage.label = {.marker = found.run.cell_bracket == '[' ? Side::near : Side::far,
                     .logger = {found.run.cell_bracket}};
    if (passage.look == Look::bytes) passage.tool.name = tool_names::libmodbus;
    passage.voice = Voice::program;
  }
  return row;
}

void RowReader::end_heading() {
  if (auto complaint = heading_ ? heading_->complaint() : std::nullopt) next_.add(std::move(*complaint));
  heading_.reset();
}

void RowReader::add(LogRow row) {
  const Passage& passage = row.passage;
  row.follows_star = std::exchange(follows_star_, false);
  const bool may_be_frame = passage.look != Look::numbers && passage.spelling.size() >= 4;
  if (may_be_frame && (passage.label.marker != Side::unmarked || starts_with_frame(passage.spelling.likely())))
    last_frame_ = copy_of(passage.spelling.likely());
  next_.add(std::move(row));
}

void RowReader::add_note(std::string_view text, LogNote note, std::optional<Hangup> hangup) {
  Passage passage = begin_passage(stamp_before(text, text.size()));
  passage.note = note;
  passage.hangup = hangup;
  next_.add_note(std::move(passage));
}

}  // namespace metersim::logs
