#include "harness/table/registers/statements.hpp"

#include <algorithm>
#include <cmath>

#include "harness/table/words/address_cell.hpp"
#include "harness/table/words/choices.hpp"
#include "harness/table/words/headings.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

bool titles_a_step(const Record& record) {
  return mentions(key_of(record.layout->title(Field::scale)), "resol|aufloes|分辨率|precision|accuracy|精度");
}

class StatementReader {
 public:
  StatementReader(Entry& entry, const Context& context)
      : entry_(entry),
        record_(entry.record),
        numbers_(context.numbers),
        options_(context.options),
        findings_(context.findings) {}

  Statements read() && {
    read_cell(Field::scale, [&](const std::string& text) { read_scale_cell(text); });
    read_cell(Field::divisor, [&](const std::string& text) {
      add({must_be_factor(text).number, true}, Field::divisor);
    });
    read_cell(Field::exponent, [&](const std::string& text) { add({power_of_ten(text), false}, Field::exponent); });
    read_cell(Field::unit, [&](const std::string& text) { read_unit(text); });
    read_cell(Field::type, [&](const std::string& /*text*/) { read_type_tail(); });
    read_cell(Field::decimals, [&](const std::string& text) { read_decimals(text); });
    const auto scales = [](const Stated& stated) { return stated.factor.number != 1; };
    if (!record_.has(Field::scale) && std::ranges::none_of(found_, scales) && !entry_.is_exported()) read_prose();
    return std::move(found_);
  }

 private:
  template <typename Step>
  void read_cell(Field field, Step step) {
    if (record_.has(field)) attempt(entry_, field, Loss::row, findings_, [&] { step(record_.text(field)); });
  }

  void add(const Factor& factor, Field field) { found_.push_back({factor, field, record_.spot(field).column}); }
  void doubt(const std::string& text) { findings_.doubt(text, entry_.row()); }

  [[nodiscard]] Factor must_be_factor(const std::string& text) const {
    auto factor = read_factor(text, numbers_);
    if (!factor) factor = factor_in_prose(text, numbers_);
    if (!factor) factor = read_factor(split_aside(text).main, numbers_);
    if (!factor)
      throw CellError(cited(text) + " is not a scale",
                      "expected a form such as 0.1, x0.1, /10 or 1E-2; " + advice_to_ignore(Field::scale));
    return *factor;
  }

  [[nodiscard]] double power_of_ten(const std::string& text) const {
    const auto exponent = numbers_.number(text);
    if (!exponent) throw InputError(cited(text) + " is not a number of decimal places");
    return std::pow(10.0, static_cast<double>(*exponent));
  }

  void read_scale_cell(const std::string& text) {
    if (key_of(text).ends_with("sf")) return doubt("the scale is in another register, so it is taken as 1");
    const bool is_sentence = has_word(text) && !is_digit(text[0]) && !mentions(text, "=") && !hints_at_factor(text);
    const bool is_remark = is_sentence || !read_choices(text, false).empty();
    if (is_remark && !read_factor(text, numbers_))
      return doubt("the scale's cell contains a remark, so the scale is 1");
    Factor factor = must_be_factor(text);
    const bool is_accuracy =
        factor.unit == "%" && !mentions(record_.text(Field::unit), "%") &&
        (record_.has(Field::unit) || mentions(key_of(record_.layout->title(Field::scale)), "accuracy|精度"));
    if (is_accuracy) return doubt("a percentage is read as the accuracy, so the scale is 1");
    const bool is_fraction = factor.number != 0 && std::abs(factor.number) < 1;
    if (titles_a_step(record_) && !options_.scale_divides && is_fraction)
      factor.divides = factor.divides.value_or(false);
    const bool is_display_step =
        titles_a_step(record_) && entry_.value.codec.is_float() && options_.choice_for(Field::scale) == nullptr;
    if (!is_display_step || factor.number == 1) return add(factor, Field::scale);
    const std::string column = column_letters(record_.spot(Field::scale).column);
    doubt(fmt::format("the value is a float, so its resolution is not read as a scale (--column scale={})", column));
  }

  void read_unit(const std::string& text) {
    if (record_.cell(Field::unit)->literal || entry_.is_exported()) return;
    const auto factor = read_factor(text, numbers_);
    // Any word may be a unit after a fraction: "0.1 l/s".
    const std::size_t number_start = std::min(text.find_first_not_of("*x"), text.size());
    const std::size_t unit_start = std::min(text.find_first_not_of("0123456789.,", number_start), text.size());
    const long double lead = numbers_.number(text.substr(number_start, unit_start - number_start)).value_or(0);
    if (factor && (!factor->unit.empty() || std::abs(factor->number) < 1 || factor->divides)) {
      entry_.value.unit = factor->unit;
      add(*factor, Field::unit);
    } else if (lead > 0 && lead < 1 && !mentions(text, "~|-|=|:")) {
      entry_.value.unit = strip(text.substr(unit_start));
      add({static_cast<double>(lead), false}, Field::unit);
    } else if (hints_at_factor(text) && !mentions(text, "=|:")) {
      doubt("the unit seems to contain a factor, which was not read");
    }
  }

  void read_type_tail() {
    if (!entry_.type_word || entry_.type_word->factor.empty()) return;
    Factor factor = must_be_factor(entry_.type_word->factor);
    if (entry_.type_word->is_mapped && !factor.divides) factor.divides = false;
    add(factor, Field::type);
  }

  /// Decimal places place the point in an integer. For a float, or beside a scale, they are only for display.
  void read_decimals(const std::string& text) {
    const bool is_chosen = options_.choice_for(Field::decimals) != nullptr;
    if (entry_.value.codec.is_float() || (!is_chosen && !found_.empty()))
      return findings_.note("the decimal places are for display, and give no scale", entry_.row());
    // Among formats such as "FIX2", the others have no decimals.
    if (const auto places = places_in_format(text)) return add({std::pow(10.0, *places), true}, Field::decimals);
    if (!has_word(text)) add({power_of_ten(text), true}, Field::decimals);
  }

  void read_prose() {
    bool has_hint = false;
    for (const Cell& cell : record_.row->cells) {
      const Layout& layout = *record_.layout;
      const bool is_prose = cell.column == layout[Field::description] || cell.column == layout[Field::name];
      const bool is_unread = !layout.reads(cell.column) && !any_numbers.number(cell.text) && !is_address(cell.text);
      if ((!is_prose && !is_unread && cell.column != layout[Field::range]) || cell.literal) continue;
      has_hint = has_hint || (cell.column != layout[Field::range] && hints_at_factor(cell.text));
      const auto factor = factor_in_prose(cell.text, any_numbers);
      const bool is_trusted =
          !is_unread || heading_of(layout.title(cell.column)).value_or(Heading{}).field == Field::description;
      if (factor && factor->number != 0 && is_trusted)
        return found_.push_back({*factor, Field::description, cell.column});
    }
    if (has_hint) doubt("the text seems to give a factor, which was not read, so the scale is 1");
  }

  Entry& entry_;
  const Record& record_;
  const Numbers& numbers_;
  const ImportOptions& options_;
  Findings& findings_;
  Statements found_;
};

}  // namespace

Statements read_statements(Entry& entry, const Context& context) { return StatementReader(entry, context).read(); }

}  // namespace metersim::table
