#include <algorithm>
#include <cmath>

#include "harness/table/registers/statements.hpp"
#include "harness/table/registers/steps.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

bool can_be_scaled(const Entry& entry) {
  const Codec& codec = entry.value.codec;
  return !entry.is_gap && !entry.has_bad_type && codec.is_indivisible() && codec.type != Type::bit;
}

/// A cell that spans rows is saved only in its first. An equation in a letter, "U=Ux*0.1", is for all rows of its kind.
void fill_down(Entries& entries, Findings& findings) {
  const Entry* above = nullptr;
  for (Entry& entry : entries) {
    const Record& record = entry.record;
    const auto column = (*record.layout)[Field::scale];
    if (!column || record.row->at(*column) != nullptr || entry.is_gap) {
      above = record.has(Field::scale) ? &entry : nullptr;
      continue;
    }
    const bool is_alike = above != nullptr && above->record.section == record.section &&
                          above->value.codec.type == entry.value.codec.type;
    if (!is_alike || record.has(Field::scale)) continue;
    if (!mentions(fold(above->record.text(Field::scale)), "=")) continue;
    entry.record.cells.at(index_of(Field::scale)) = above->record.cell(Field::scale);
    findings.note("the scale is empty, so the equation above is used, as in a merged cell", entry.row());
  }
}

/// What the factors of a whole table show.
struct FactorCensus {
  std::size_t fractions = 0;  ///< Of those that do not say whether they divide.
  std::size_t multiples = 0;
  std::optional<std::pair<Spot, double>> first_multiple;
  bool column_has_only_small_integers = true;
  std::optional<Spot> first_other_than_one;  ///< In the column of scales.

  void add(const Stated& stated, const Entry& entry) {
    constexpr double largest_exponent = 6;
    const double number = stated.factor.number;
    if (stated.field == Field::scale) {
      const bool is_small_integer = std::abs(number) <= largest_exponent && number == std::floor(number);
      if (!is_small_integer || stated.factor.divides.has_value()) column_has_only_small_integers = false;
      if (number != 1 && !first_other_than_one) first_other_than_one = stated.spot(entry);
    }
    if (!stated.is_open()) return;
    const bool is_multiple = std::abs(number) > 1;
    ++(is_multiple ? multiples : fractions);
    if (is_multiple && !first_multiple) first_multiple = {stated.spot(entry), number};
  }
};

/// Whether a factor that does not say so divides. Nothing if it had to ask.
std::optional<bool> find_direction(const FactorCensus& census, const Context& context) {
  if (context.options.scale_divides) return context.options.scale_divides;
  if (const auto& spot = census.first_other_than_one; spot && census.column_has_only_small_integers) {
    context.findings.question(
        *spot, fmt::format("these may be powers of ten (--column exponent={0}), decimal places (--column "
                           "decimals={0}) or factors (--scale multiplies or --scale divides)",
                           column_letters(spot->column)));
    return std::nullopt;
  }
  // Tables that multiply are full of 0.1 and 0.01, and tables that divide have few.
  if (!census.first_multiple || census.fractions >= census.multiples) return false;
  const auto& [spot, number] = *census.first_multiple;
  constexpr double wire_value = 2300;
  context.findings.question(
      spot,
      fmt::format("with a factor of {}, a wire value of {} may mean {} (--scale divides) or {} (--scale multiplies)",
                  number, wire_value, format_number(wire_value / number, 6), format_number(wire_value * number, 6)));
  return std::nullopt;
}

/// A step of "100 mV" is 0.1 for a value in V.
double in_own_unit(double scale, const std::string& step_unit, Entry& entry, Findings& findings) {
  const std::string& unit = entry.value.unit;
  if (step_unit.empty() || !is_unit(unit)) return scale;
  if (const auto ratio = unit_ratio(step_unit, unit)) return tidy(static_cast<long double>(scale) * *ratio);
  // "Volt" is "V", but "Watt" is not "kW".
  const bool is_spelled_out =
      key_of(step_unit).starts_with(key_of(unit)) || key_of(unit).starts_with(key_of(step_unit));
  if (!is_spelled_out)
    findings.doubt("its scale names another unit than the unit column, and is not converted", entry.row());
  return scale;
}

void apply(Entry& entry, const Stated& stated, bool open_ones_divide, Findings& findings) {
  const Factor& factor = stated.factor;
  if (factor.number == 0) return findings.doubt("a scale of 0 is taken as 1", entry.row());
  // Outside the column, "x0.1" has only one meaning.
  const bool follows_column = stated.field == Field::scale || std::abs(factor.number) > 1;
  const bool divides = factor.divides.value_or(follows_column && open_ones_divide);
  const double scale = in_own_unit(divides ? 1 / factor.number : factor.number, factor.unit, entry, findings);
  if (!std::isnormal(scale) || !std::isnormal(factor.number)) throw InputError("the scale must be finite");
  if (entry.value.unit.empty()) entry.value.unit = factor.unit;
  if (stated.field == Field::scale || scale != 1)
    findings.basis(Aspect::scale, stated.spot(entry).column_text() + (divides ? ", which divides" : ""));
  if (scale == 1) return;
  Codec& codec = entry.value.codec;
  if (codec.scale != 1 && std::abs(codec.scale / scale - 1) > 1e-9)
    throw CellError(fmt::format("this gives the scale {}, and another column {}", scale, codec.scale),
                    advice_to_ignore(stated.field));
  codec.scale = scale;
  if (factor.is_from_sentence && stated.field != Field::scale)
    findings.doubt("the scale is taken from words in its text", entry.row());
}

/// A merged cell is saved in its first row, or printed beside its middle one. So among like rows, those that say
/// nothing may share the scale of another.
void doubt_merged_cells(const Entries& entries, const std::vector<Statements>& statements, Findings& findings) {
  const auto is_alike = [](const Entry& a, const Entry& b) {
    return a.record.section == b.record.section && a.value.codec.type == b.value.codec.type &&
           a.record.text(Field::unit) == b.record.text(Field::unit);
  };
  for (std::size_t start = 0, end = 0; start < entries.size(); start = end) {
    std::set<std::size_t> scale_columns;
    for (; end < entries.size() && is_alike(entries[start], entries[end]); ++end) {
      if (entries[end].value.codec.scale != 1) scale_columns.insert(statements[end].front().column);
    }
    for (std::size_t i = start; i < end; ++i) {
      const auto is_empty = [&](std::size_t column) { return entries[i].record.row->at(column) == nullptr; };
      if (statements[i].empty() && can_be_scaled(entries[i]) && std::ranges::any_of(scale_columns, is_empty))
        findings.doubt(
            "no scale given, so 1 is used; if it shares a merged cell with a similar row, copy that scale into this "
            "row",
            entries[i].row());
    }
  }
}

}  // namespace

void read_scales(Entries& entries, const Context& context) {
  fill_down(entries, context.findings);
  std::vector<Statements> statements;
  FactorCensus census;
  for (Entry& entry : entries) {
    entry.value.unit = entry.record.text(Field::unit);
    statements.push_back(can_be_scaled(entry) ? read_statements(entry, context) : Statements{});
    if (entry.is_exported()) continue;
    for (const Stated& stated : statements.back()) census.add(stated, entry);
  }
  const auto divides = find_direction(census, context);
  for (std::size_t i = 0; i < entries.size() && divides; ++i) {
    for (const Stated& stated : statements[i])
      attempt(entries[i], stated.field, Loss::row, context.findings,
              [&] { apply(entries[i], stated, *divides, context.findings); });
  }
  doubt_merged_cells(entries, statements, context.findings);
}

}  // namespace metersim::table
