#include "harness/trace/text/line_runs.hpp"

#include "harness/trace/frame_search.hpp"
#include "harness/trace/notation/characters.hpp"
#include "harness/trace/notation/clock.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

constexpr std::size_t shortest_frame = 4;
/// How much of the text behind a run can be a remark on it.
constexpr std::size_t longest_remark = 40;

std::string_view remark_after(std::string_view line, const Run& run) { return line.substr(run.end, longest_remark); }

bool is_a_count(std::string_view line, const Run& run) {
  return run.end - run.begin <= 3 && trim(remark_after(line, run)).starts_with("byte");
}

/// Whether no words follow but a count, or a column of text.
bool ends_its_line(std::string_view line, const Run& run) {
  const std::string_view remark = remark_after(line, run);
  if (trim(remark).ends_with(':') || find_stamp(remark)) return false;
  const std::string words = read_label(remark).logger;
  return words.empty() || words == "ms " || (run.spelling.size() > 1 && words == "bytes ") ||
         (contains(remark, ",") && words == "error ");
}

bool stands_for_more(std::string_view remark) {
  const std::string text = lower(remark.substr(std::min(remark.find_first_not_of(" ,[]<>\"'("), remark.size())));
  const bool starts_so = std::ranges::any_of(std::array{"..", "…", "xx", "??", "0xxx", "crc"},
                                             [&](const char* sign) { return text.starts_with(sign); });
  return starts_so || contains_any(text, {"more byte", "more item", "truncated"});
}

/// Another thread's message may start in the middle of a line: "00 02Connected".
bool is_interrupted(std::string_view remark) {
  return remark.starts_with(' ') && is_digit(char_at(remark, 1)) && is_hex(char_at(remark, 2)) &&
         skip_while(remark, 3, is_letter) > 5;
}

bool is_strong(const Run& run) {
  if (run.offset || run.has_text_column) return true;
  if (!run.flaw.empty()) return run.look != Look::numbers && run.end - run.begin >= 3 * shortest_frame - 1;
  if (run.spelling.size() < shortest_frame) return false;
  return run.look == Look::bytes || framed_size(run.spelling.likely()) != 0;
}

/// Words may stand inside a frame, as in "01 03 04 data: 00 00 5A 64 CRC: C1 78". Returns how many runs that took.
std::size_t complete_across_words(Run& run, std::span<const Run> later) {
  constexpr std::size_t most_parts = 8;
  Spelling joined = run.spelling;
  for (std::size_t i = 0; i < std::min(later.size(), most_parts); ++i) {
    if (later[i].spelling.size() > 256 || !joined.append(later[i].spelling)) break;
    if (starts_with_frame(later[i].spelling.likely())) break;
    if (!sole_frame(joined.likely())) continue;
    run.spelling = std::move(joined);
    run.end = later[i].end;
    return i + 1;
  }
  return 0;
}

/// Deals with a frame that stops at something which is no byte. Returns how many of the `later` runs belong to it.
std::size_t take_rest_of_frame(std::string_view line, LabelledRun& first, std::span<const Run> later) {
  Run& run = first.run;
  const bool may_go_on = run.flaw.empty() && run.spelling.size() <= 256 && !ends_in_frame(run.spelling.likely());
  if (!may_go_on) return 0;
  if (const std::size_t taken = complete_across_words(run, later)) return taken;
  const std::string_view remark = remark_after(line, run);
  first.is_shortened = remark.starts_with("...");
  if (!is_unfinished(run.spelling.likely())) return 0;
  first.is_shortened = stands_for_more(remark) || is_interrupted(remark);
  if (later.empty() || later.front().look != Look::bytes || starts_with_frame(later.front().spelling.likely()))
    return 0;
  const std::string_view between = trim(line.substr(run.end, later.front().begin - run.end));
  const bool is_one_bad_byte =
      between.size() <= 6 && std::ranges::any_of(between, is_word) && read_label(between).marker == Side::unmarked;
  if (!first.is_shortened && !is_one_bad_byte) return 0;
  if (!first.is_shortened) run.flaw = fmt::format("\"{}\" is not a byte in hex", between);
  run.end = later.front().end;
  return 1;
}

/// JSON and CSV may give the direction behind the bytes.
Side marker_in_next_field(std::string_view remark) {
  const Label said = is_one_of(char_at(remark, 0), "\",;|") ? read_label(remark) : Label{};
  return said.marker_is_weak ? Side::unmarked : said.marker;
}

/// A remark behind the bytes counts only where the words before them say nothing: "01 03 ... (request)".
void add_remark(Label& label, std::string_view remark) {
  remark.remove_prefix(skip_while(remark, 0, [](char c) { return is_one_of(c, " <>-=])"); }));
  const Label said = read_label(remark);
  if (label.marker == Side::unmarked) label.marker = label.logger.empty() ? said.marker : marker_in_next_field(remark);
  if (label.logger.empty()) label.is_hypothetical = said.is_hypothetical;
}

/// "3 bytes: 28 31 10" has no letter and no leading zero, but its count shows that it is bytes.
void trust_counted(std::string_view line, LabelledRun& found) {
  Run& run = found.run;
  const std::size_t size = run.spelling.size();
  const bool is_in_pairs = run.spelling.hex && run.end - run.begin == 3 * size - 1;
  if (run.look != Look::bytes && !is_in_pairs) return;
  const std::string_view before = trim(line.substr(0, run.begin));
  const auto ends_in_count = [&](const char* unit) { return before.ends_with(fmt::format("{}{}", size, unit)); };
  const bool is_counted =
      std::ranges::any_of(std::array{" bytes:", " byte:", " bytes):", " byte):", "):", "]:"}, ends_in_count);
  const bool follows_marker =
      found.label.ends_in_marker && !found.label.names_count && before.ends_with(':') && found.ends_line;
  if (!is_counted && !follows_marker) return;
  run.look = Look::bytes;
  found.label.ends_in_marker = true;
}

/// The byte of a log that has one on each line. Where a line gives it twice, the hex is the surer.
const Run* lone_byte(std::string_view line, std::span<const Run> runs) {
  if (runs.empty() || runs.back().spelling.size() != 1) return nullptr;
  const Run* found = nullptr;
  for (const Run& run : runs.last(std::min<std::size_t>(runs.size(), 3))) {
    const bool is_compared = trim(line.substr(0, run.begin)).ends_with("!=");
    if (is_compared) return nullptr;
    const bool is_candidate = run.spelling.size() == 1 && !is_a_count(line, run) && ends_its_line(line, run);
    const bool is_prefixed = found != nullptr && lower(line.substr(found->begin, 2)) == "0x";
    if (is_candidate && (!is_prefixed || lower(line.substr(run.begin, 2)) == "0x")) found = &run;
  }
  return found;
}

/// People take a frame apart, with a line for each field: "00 02  quantity".
bool is_field_line(std::string_view line, std::span<const Run> runs) {
  if (runs.empty() || runs.front().begin != line.find_first_not_of(" |>") || find_stamp(line)) return false;
  const Run& first = runs.front();
  const bool is_padded_hex = first.spelling.hex && first.end - first.begin >= 2 * first.spelling.size();
  const std::string_view name = remark_after(line, first);
  return is_padded_hex && name.starts_with(' ') && !ends_its_line(line, first) && !trim(name).starts_with("byte") &&
         !read_label(name).ends_in_marker;
}

/// A long field needs a table's bar to tell it from a frame with a remark.
bool is_field_in_table(std::string_view line, const Run& run) {
  const ByteView bytes = run.spelling.likely();
  const bool may_be_frame =
      starts_with_frame(bytes) || has_size_of_a_frame(bytes) || (bytes.size() > 8 && is_unfinished(bytes));
  return remark_after(line, run).starts_with(" | ") && !may_be_frame;
}

/// A line with no strong run may hold the rest of a frame, or a short reply.
const Run* weak_run(std::string_view line, std::span<const Run> runs) {
  const Run* found = nullptr;
  for (const Run& run : runs.last(std::min<std::size_t>(runs.size(), 4))) {
    if (run.spelling.size() < 2 || (found != nullptr && found->spelling.size() > run.spelling.size())) continue;
    const bool is_count_or_year = run.end - run.begin == 4 && run.look == Look::numbers;
    if (is_count_or_year) continue;
    const bool is_marked =
        run.look != Look::numbers && (read_label(line.substr(0, run.begin)).ends_in_marker ||
                                      marker_in_next_field(remark_after(line, run)) != Side::unmarked);
    if (is_marked || ends_its_line(line, run)) found = &run;
  }
  return found != nullptr ? found : lone_byte(line, runs);
}

}  // namespace

std::vector<LabelledRun> pick_runs(std::string_view line, std::vector<Run> runs) {
  const bool has_strong = std::ranges::any_of(runs, is_strong);
  const Run* weak = has_strong ? nullptr : weak_run(line, runs);
  if ((!has_strong || is_field_in_table(line, runs.front())) && is_field_line(line, runs)) {
    runs.front().look = Look::numbers;  // It counts only if the lines make a valid frame.
    return {{.run = runs.front(), .label = {.is_sentence = true}, .is_a_field = true}};
  }
  std::vector<LabelledRun> picked;
  std::size_t label_start = 0;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const bool is_wanted = &runs[i] == weak || (has_strong && is_strong(runs[i]));
    const bool is_in_cells = runs[i].cell_bracket != 0 && runs[i].look == Look::bytes;
    if (!is_wanted && runs[i].look != Look::bytes) continue;
    std::string_view label = line.substr(label_start, runs[i].begin - label_start);
    if (runs[i].cell_bracket != 0) label = label.substr(0, label.rfind(runs[i].cell_bracket));
    LabelledRun next{runs[i], read_label(label)};
    const bool is_short_and_marked = next.label.ends_in_marker && runs[i].spelling.size() > 1;
    if (!is_wanted && !is_in_cells && !is_short_and_marked) continue;
    i += take_rest_of_frame(line, next, std::span(runs).subspan(i + 1));
    next.ends_line = ends_its_line(line, next.run);
    if (next.label.marker != Side::unmarked) trust_counted(line, next);
    label_start = next.run.end;
    picked.push_back(std::move(next));
  }
  if (picked.size() == 1 && picked.front().run.cell_bracket == 0)
    add_remark(picked.front().label, remark_after(line, picked.front().run));
  return picked;
}

std::optional<LabelledRun> pick_run_at(std::string_view line, std::size_t data, std::vector<Run> runs) {
  if (runs.empty()) return std::nullopt;
  for (Run& run : runs) {
    run.begin += data;
    run.end += data;
  }
  const std::string_view before = line.substr(data, runs.front().begin - data);
  if (!read_label(before).logger.empty() || contains(before, "@") || is_a_count(line, runs.front()))
    return std::nullopt;
  LabelledRun picked{runs.front(), read_label(line.substr(0, data))};
  take_rest_of_frame(line, picked, std::span(runs).subspan(1));
  picked.ends_line = true;
  return picked;
}

}  // namespace metersim::logs
