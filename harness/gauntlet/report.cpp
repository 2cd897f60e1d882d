#include "harness/gauntlet/report.hpp"

#include <algorithm>

#include "harness/gauntlet/cure.hpp"
#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Cells = std::vector<std::vector<std::string>>;

Colour colour_of(const GauntletRow& row) {
  if (row.fails()) return Colour::red;
  if (row.is_known || row.verdict == Verdict::failed_safely) return Colour::yellow;
  return row.verdict == Verdict::not_applicable ? Colour::dim : Colour::green;
}

std::string detail_of(const GauntletRow& row) { return row.is_known ? "(known) " + row.detail : row.detail; }

/// Empty for no rows.
std::string summary_of(std::span<const GauntletRow> rows, std::string_view noun, std::string_view plural, bool colour) {
  if (rows.empty()) return {};
  std::map<std::pair<Verdict, bool>, std::vector<const GauntletRow*>> groups;
  for (const GauntletRow& row : rows) groups[{row.verdict, row.is_known}].push_back(&row);
  std::vector<std::string> parts;
  for (const auto& entry : groups) {
    const GauntletRow& row = *entry.second.front();
    const std::string text =
        fmt::format("{} {}{}", entry.second.size(), name_of(row.verdict), row.is_known ? " (known)" : "");
    parts.push_back(paint(text, colour_of(row), colour));
  }
  return fmt::format("{}: {}\n", counted(rows.size(), noun, plural), join(parts, ", "));
}

void write_texts(json::Writer& json, std::string_view key, const std::vector<std::string>& texts) {
  json.key(key).array();
  for (const std::string& text : texts) json.text(text);
  json.end();
}

}  // namespace

std::string to_text(const Preface& preface, bool colour) {
  Cells cells;
  for (const Recognised& field : preface.recognition.fields) {
    cells.push_back({field.reading.empty() ? "(derived)" : field.reading,
                     fmt::format("{}, {}", name_of(field.source), field.place), field.example, field.form});
  }
  std::string text = cells.empty()
                         ? "No reading was recognised in the output.\n"
                         : paint("Recognised in the output:", Colour::bold, colour) + "\n" + format_table(cells, "  ");
  for (const std::string& warning : preface.recognition.warnings)
    text += paint("Warning: " + printable(warning), Colour::yellow, colour) + "\n";
  for (const std::string& note : preface.notes) text += printable(note) + "\n";
  return text + "\n";
}

std::string to_table(std::span<const GauntletRow> rows, bool repeats_all, bool colour) {
  Cells cells{{"FAULT", "VERDICT", "DETAIL"}};
  for (const GauntletRow& row : rows) cells.push_back({row.name, std::string(name_of(row.verdict)), detail_of(row)});
  const std::string aligned = format_table(cells);
  const auto lines = split(aligned, '\n');
  std::string table = paint(lines.at(0), Colour::bold, colour) + "\n";
  std::vector<GauntletRow> readings;
  std::vector<GauntletRow> faults;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const GauntletRow& row = rows[i];
    table += paint(trim(lines.at(i + 1)), colour_of(row), colour) + "\n";
    if (row.falls_short) table += fmt::format("  Cure: {}\n", cure_for(row));
    if ((row.falls_short || repeats_all) && !row.repeat.empty())
      table += "    " + paint(row.repeat, Colour::dim, colour) + "\n";
    (kind_of_row(row.name) == readings_kind ? readings : faults).push_back(row);
  }
  return table + "\n" + summary_of(readings, "set of readings", "sets of readings", colour) +
         summary_of(faults, "fault", "", colour);
}

std::string to_json(const Preface& preface, std::span<const GauntletRow> rows, int exit_status) {
  std::string out;
  json::Writer json(out, 2);
  json.object().key("format").integer(1).key("exit_status").integer(exit_status);
  json.key("recognised").array();
  for (const Recognised& field : preface.recognition.fields) {
    json.object().key("reading");
    field.reading.empty() ? json.null() : json.text(field.reading);
    json.key("source").text(name_of(field.source)).key("place").text(field.place);
    json.key("example").text(field.example).key("form").text(field.form).end();
  }
  json.end();
  write_texts(json, "warnings", preface.recognition.warnings);
  write_texts(json, "notes", preface.notes);
  json.key("rows").array();
  for (const GauntletRow& row : rows) {
    json.object().key("fault").text(row.name).key("verdict").text(name_of(row.verdict)).key("detail").text(row.detail);
    json.key("failed").boolean(row.fails()).key("known").boolean(row.is_known);
    json.key("cure").text(cure_for(row)).key("repeat").text(row.repeat);
    json.key("seconds").number(to_seconds(row.took), 3).end();
  }
  json.end().end();
  return out + "\n";
}

std::vector<Result> to_results(const Preface& preface, std::span<const GauntletRow> rows) {
  // Nobody reads the log of a green CI job, so each pass carries the warnings.
  const std::vector<std::string>& warnings = preface.recognition.warnings;
  const std::string remark = warnings.empty() ? "" : "Warning: " + join(warnings, " ");
  std::vector<Result> results;
  for (const GauntletRow& row : rows) {
    Result& result =
        results.emplace_back(Result{.suite = "gauntlet", .name = row.name, .seconds = to_seconds(row.took)});
    if (row.is_known || row.verdict == Verdict::not_applicable) result.status = Status::skipped;
    if (row.fails()) result.status = Status::failed;
    const std::string detail = detail_of(row);
    result.message = fmt::format("{}{}{}", name_of(row.verdict), detail.empty() ? "" : ": ", detail);
    result.remark = remark;
    if (!row.repeat.empty()) result.details = row.repeat + "\n";
    if (row.falls_short) result.details += fmt::format("# Cure: {}\n", cure_for(row));
  }
  return results;
}

}  // namespace metersim
