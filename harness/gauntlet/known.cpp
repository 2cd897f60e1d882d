#include "harness/gauntlet/known.hpp"

#include <algorithm>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/fault/fault.hpp"

namespace metersim {
namespace {

std::optional<Verdict> parse_verdict(std::string_view text) {
  if (text.empty()) return std::nullopt;
  std::vector<std::string> words;
  for (const std::string_view word : split(text, ' ')) {
    if (!word.empty()) words.push_back(lower(word));
  }
  const std::string wanted = join(words, " ");
  const auto found = std::ranges::find(verdict_names, wanted, lower);
  if (found != verdict_names.end()) return static_cast<Verdict>(found - verdict_names.begin());
  throw InputError(fmt::format("there is no verdict \"{}\"{}; start a comment with #", text,
                               did_you_mean(wanted, {verdict_names.begin(), verdict_names.end()})));
}

}  // namespace

void check_row_kind(std::string_view kind) {
  std::vector<std::string_view> kinds = fault_names();
  kinds.insert(kinds.begin(), readings_kind);
  if (std::ranges::count(kinds, kind) == 0)
    throw InputError(fmt::format("there is no fault \"{}\"{}", kind, suggest(kind, kinds)));
}

KnownFailures::KnownFailures(std::string_view text, const std::string& path) {
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
    Line& line = lines_.emplace_back(Line{std::string(text.substr(0, end))});
    text.remove_prefix(std::min(text.size(), end + (text.substr(end).starts_with("\r\n") ? 2 : 1)));
    const std::string_view entry = trim(std::string_view(line.text).substr(0, line.text.find('#')));
    const std::size_t gap = std::min(entry.find_first_of(" \t"), entry.size());
    line.name = lower(entry.substr(0, gap));
    try {
      if (!entry.empty()) check_row_kind(kind_of_row(line.name));
      line.verdict = parse_verdict(trim(entry.substr(gap)));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: {}", path, lines_.size(), error.what()));
    }
  }
}

bool KnownFailures::Line::names(const GauntletRow& row) const {
  return name == lower(row.name) || name == kind_of_row(row.name);
}

bool KnownFailures::Line::covers(const GauntletRow& row) const {
  return row.falls_short && names(row) && row.verdict == verdict.value_or(row.verdict);
}

bool KnownFailures::Line::is_outdated_by(std::span<const GauntletRow> rows) const {
  const auto was_run = [this](const GauntletRow& row) { return names(row) && row.verdict != Verdict::not_applicable; };
  return std::ranges::any_of(rows, was_run) &&
         std::ranges::none_of(rows, [this](const GauntletRow& row) { return covers(row); });
}

bool KnownFailures::covers(const GauntletRow& row) const {
  return std::ranges::any_of(lines_, [&](const Line& line) { return line.covers(row); });
}

std::vector<std::string> KnownFailures::outdated(std::span<const GauntletRow> rows) const {
  std::vector<std::string> entries;
  for (const Line& line : lines_) {
    if (line.is_outdated_by(rows)) entries.emplace_back(trim(line.text));
  }
  return entries;
}

std::string KnownFailures::updated(std::span<const GauntletRow> rows) const {
  std::string text =
      lines_.empty() ? "# Failures that `metersim gauntlet --known` accepts: a row or a kind, and its verdict.\n" : "";
  for (const Line& line : lines_) {
    if (!line.is_outdated_by(rows)) text += line.text + "\n";
  }
  for (const GauntletRow& row : rows) {
    if (row.falls_short && !covers(row)) text += fmt::format("{}  {}\n", row.name, name_of(row.verdict));
  }
  return text;
}

}  // namespace metersim
