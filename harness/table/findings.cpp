#include "harness/table/findings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {

std::string cited(std::string_view text) { return fmt::format("\"{}\"", shortened(text, 60)); }

void Findings::add(std::size_t row, std::string_view place, std::string_view cause) {
  ++error_count_;
  errors_.emplace(row, printable(fmt::format("{}: row {}, {}: {}", source_, row, place, cause)));
  if (errors_.size() > limits::problems_shown) errors_.erase(std::prev(errors_.end()));
}

void Findings::error(const Record& record, Field field, std::string_view cause) {
  if (!(*record.layout)[field]) field = Field::address;
  const std::size_t column = (*record.layout)[field].value_or(0);
  add(record.row->number, fmt::format("column {} {}", column_letters(column), cited(record.layout->title(field))),
      cause);
}

void Findings::error(const Row& row, std::size_t column, std::string_view cause) {
  add(row.number, "column " + column_letters(column), cause);
}

void Findings::stop(std::string_view cause) const {
  throw InputError(printable(fmt::format("{}: {}", source_, cause)));
}

void Findings::throw_if_any() {
  if (error_count_ == 0) return;
  std::vector<std::string> lines;
  for (auto& [row, line] : errors_) lines.push_back(std::move(line));
  if (error_count_ > lines.size()) lines.push_back(fmt::format("and {} more problems", error_count_ - lines.size()));
  throw InputError(join(lines, "\n"));
}

std::vector<std::size_t>& Findings::rows_of(const std::string& note) {
  const auto [place, is_new] = note_places_.try_emplace(note, notes_.size());
  if (is_new) notes_.emplace_back(note, std::vector<std::size_t>{});
  return notes_[place->second].second;
}

void Findings::note(const std::string& text) { rows_of(text); }

void Findings::note(const std::string& text, const Row& row) {
  auto& rows = rows_of(text);
  if (rows.empty() || rows.back() != row.number) rows.push_back(row.number);
}

std::vector<std::string> Findings::notes() const {
  constexpr std::size_t most_runs = 8;
  std::vector<std::string> lines;
  for (const auto& [text, rows] : notes_) {
    std::vector<std::string> runs;
    std::size_t next = 0;
    while (next < rows.size() && runs.size() < most_runs) {
      const std::size_t first = rows[next++];
      while (next < rows.size() && rows[next] == rows[next - 1] + 1) ++next;
      runs.push_back(rows[next - 1] == first ? std::to_string(first) : fmt::format("{}-{}", first, rows[next - 1]));
    }
    const std::string more = next < rows.size() ? fmt::format(" and {} more", rows.size() - next) : "";
    lines.push_back(printable(
        rows.empty() ? text
                     : fmt::format("row{} {}{}: {}", rows.size() == 1 ? "" : "s", join(runs, ", "), more, text)));
  }
  return lines;
}

}  // namespace metersim::table
