#include "harness/table/findings.hpp"

#include <algorithm>
#include <utility>

#include "harness/table/grid/grid.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

/// "rows 3-6, 9 and 12 more"
std::string rows_text(const std::set<std::size_t>& rows) {
  constexpr std::size_t most_runs = 8;
  std::vector<std::string> runs;
  auto next = rows.begin();
  while (next != rows.end() && runs.size() < most_runs) {
    const std::size_t first = *next++;
    std::size_t last = first;
    while (next != rows.end() && *next == last + 1) last = *next++;
    runs.push_back(last == first ? std::to_string(first) : fmt::format("{}-{}", first, last));
  }
  const std::string more = next == rows.end() ? "" : fmt::format(" and {} more", std::distance(next, rows.end()));
  return fmt::format("row{} {}{}", rows.size() == 1 ? "" : "s", join(runs, ", "), more);
}

std::string with_advice(const std::string& cause, const std::string& advice) {
  if (advice.empty()) return cause;
  return cause + (cause.ends_with('?') ? " - " : "; ") + advice;
}

void cut_to_limit(std::vector<std::string>& lines, std::string_view noun) {
  if (lines.size() <= limits::problems_shown) return;
  const std::size_t more = lines.size() - limits::problems_shown;
  lines.resize(limits::problems_shown);
  lines.push_back(fmt::format("and {} more {}", more, noun));
}

}  // namespace

std::string Spot::column_text() const {
  return "column " + column_letters(column) + (title.empty() ? "" : " " + cited(fold(title)));
}

void Remarks::add(const std::string& text, std::size_t row) {
  const auto [place, is_new] = places_.try_emplace(text, remarks_.size());
  if (is_new) remarks_.emplace_back(text, std::set<std::size_t>{});
  if (row != 0) remarks_[place->second].second.insert(row);
}

std::vector<std::string> Remarks::lines() const {
  std::vector<std::string> lines;
  for (const auto& [text, rows] : remarks_)
    lines.push_back(printable(rows.empty() ? text : rows_text(rows) + ": " + text));
  cut_to_limit(lines, "remarks");
  return lines;
}

std::string Findings::line(const Spot& spot, std::string_view text) const {
  return printable(fmt::format("{}: row {}, {}: {}", source_, spot.row, spot.column_text(), text));
}

void Findings::stop(std::string_view cause) const {
  throw InputError(printable(fmt::format("{}: {}", source_, cause)));
}

void Findings::question(const Spot& spot, std::string_view text) { questions_.push_back(line(spot, text)); }

void Findings::add_error(Error error) {
  const std::size_t row = error.spot.row;
  const auto [place, is_new] =
      error_places_.try_emplace({error.spot.column, error.advice.empty() ? error.cause : error.advice}, errors_.size());
  if (is_new) errors_.push_back(std::move(error));
  errors_[place->second].rows.insert(row);
}

void Findings::bad_row(const Spot& spot, const std::string& cause, const std::string& advice) {
  bad_rows_.insert(spot.row);
  add_error({spot, cause, advice, true});
}

void Findings::bad_cell(const Spot& spot, const std::string& cause, const std::string& advice) {
  add_error({spot, cause, advice, false});
}

void Findings::basis(Aspect aspect, const std::string& text, const std::string& reading) {
  constexpr std::size_t most_listed = 4;
  const auto add = [](std::vector<std::string>& list, const std::string& item) {
    const bool is_new = !item.empty() && std::ranges::count(list, item) == 0;
    // An assumption is never crowded out.
    if (is_new && (list.size() < most_listed || item.starts_with("assumed"))) list.push_back(item);
  };
  add(grounds_[aspect].bases, text);
  add(grounds_[aspect].readings, reading);
}

Grounds Findings::grounds(Aspect aspect) const {
  const auto found = grounds_.find(aspect);
  return found == grounds_.end() ? Grounds{} : found->second;
}

void Findings::turn_errors_into_doubts() {
  for (const Error& error : std::exchange(errors_, {})) {
    const std::string left_out = error.loses_row ? "left out" : error.spot.column_text() + " is left out";
    const std::string text = fmt::format("{}{}: {}", left_out, error.rows.size() > 1 ? "; in the first" : "",
                                         with_advice(error.cause, error.advice));
    for (const std::size_t row : error.rows) doubts_.add(text, row);
  }
  error_places_.clear();
}

void Findings::throw_if_any(std::size_t row_count) {
  // So many bad rows are no typos: the table was misread, and what is left of it would be no better.
  const bool are_few = bad_rows_.size() * 2 <= row_count;
  if (skips_bad_rows_ && are_few) turn_errors_into_doubts();
  if (errors_.empty() && questions_.empty()) return;
  std::ranges::stable_sort(errors_, {}, [](const Error& error) { return error.spot.row; });
  std::vector<std::string> lines;
  for (Error& error : errors_) {
    error.rows.erase(error.spot.row);
    const std::string others = error.rows.empty() ? "" : " (similar in " + rows_text(error.rows) + ")";
    lines.push_back(line(error.spot, with_advice(error.cause + others, error.advice)));
  }
  cut_to_limit(lines, "problems");
  lines.insert(lines.end(), questions_.begin(), questions_.end());
  if (questions_.empty() && are_few) lines.emplace_back("--skip-bad-rows imports the rest of the table");
  if (questions_.empty() && !are_few && skips_bad_rows_)
    lines.emplace_back("most rows are bad, so none is skipped; check how the columns were read");
  throw InputError(join(lines, "\n"));
}

}  // namespace metersim::table
