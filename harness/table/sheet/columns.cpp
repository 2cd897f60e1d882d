#include "harness/table/sheet/columns.hpp"

#include "harness/table/sheet/contents.hpp"
#include "harness/table/sheet/headers.hpp"
#include "harness/table/words/address_cell.hpp"
#include "harness/table/words/numbers.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

/// A wrong choice among these changes nothing on the wire.
bool is_only_for_people(Field field) {
  return field == Field::name || field == Field::description || field == Field::label || field == Field::unit;
}

bool is_export_header(const Layout& layout) {
  for (std::size_t column = 0; column <= index_of(Field::addressing); ++column) {
    if (layout.title(column) != field_names.at(column)) return false;
  }
  return true;
}

class ColumnAssigner {
 public:
  ColumnAssigner(Layout& layout, Rows body, const ImportOptions& options, Findings& findings)
      : layout_(layout), options_(options), findings_(findings), body_(body) {
    constexpr std::size_t widest_judged = 64;
    for (std::size_t column = 0; column < std::min(layout.width, widest_judged); ++column)
      contents_.emplace_back(body, column);
  }

  void assign() {
    layout_.is_export = is_export_header(layout_);
    take_flags();
    take_titles();
    find_names();
    ask_about_unread_columns();
    note_columns();
  }

 private:
  std::optional<std::size_t>& column_of(Field field) { return layout_.columns.at(index_of(field)); }
  [[nodiscard]] bool is_settled(Field field) const { return is_chosen_.at(index_of(field)); }
  [[nodiscard]] Spot spot(std::size_t column) const {
    return {layout_.header_row == 0 && !body_.empty() ? body_.front().number : layout_.header_row, column,
            layout_.title(column)};
  }

  void take_flags() {
    for (const ColumnChoice& choice : options_.columns) {
      column_of(choice.field) = chosen_column(layout_, choice.column);
      is_chosen_.at(index_of(choice.field)) = column_of(choice.field) || choice.column.empty();
    }
  }

  [[nodiscard]] std::optional<Heading> heading_over(std::size_t column) const {
    if (layout_.is_export) return heading_of(layout_.title(column));
    auto heading = field_of(layout_.title(column), contents_[column]);
    // Of two columns of names, the one that every row fills is the better.
    if (heading && heading->field == Field::name && contents_[column].is_sparse())
      heading->rank += 2 * Heading::by_part;
    return heading;
  }

  void take_titles() {
    const Layout by_flags = layout_;
    std::array<std::size_t, field_names.size()> ranks{};
    std::vector<std::size_t> address_columns;
    for (std::size_t column = 0; column < contents_.size(); ++column) {
      const auto heading = by_flags.reads(column) ? std::nullopt : heading_over(column);
      if (!heading) continue;
      const Field field = heading->field;
      if (field == Field::address && contents_[column].has_addresses()) address_columns.push_back(column);
      std::size_t& rank = ranks.at(index_of(field));
      if (is_settled(field) || (column_of(field) && rank < heading->rank)) continue;
      if (column_of(field) && rank == heading->rank) {
        if (heading->is_exact() && !is_only_for_people(field) && field != Field::address) ask_which(field, column);
        continue;
      }
      column_of(field) = column;
      rank = heading->rank;
    }
    std::erase(address_columns, column_of(Field::address));
    layout_.other_addresses = std::move(address_columns);
  }

  void ask_which(Field field, std::size_t column) {
    const std::string first = column_letters(column_of(field).value_or(0));
    findings_.question(spot(column),
                       fmt::format("column {0} gives the {1} too; choose with --column {1}={0} or --column {1}={2}",
                                   first, name_of(field), column_letters(column)));
  }

  void find_names() {
    // A few names over many rows are those of groups.
    if (const auto column = column_of(Field::name);
        column && *column < contents_.size() && !is_settled(Field::name) && !layout_.is_export) {
      if (column_of(Field::description) && contents_[*column].distinct() * 4 < contents_[*column].size())
        column_of(Field::name).reset();
    }
    const auto names_most_rows = [&](Field field) {
      return column_of(field) && (*column_of(field) >= contents_.size() || !contents_[*column_of(field)].is_sparse());
    };
    if (column_of(Field::name) || is_settled(Field::name) || names_most_rows(Field::description) ||
        names_most_rows(Field::label))
      return;
    std::size_t most_distinct = 0;
    for (std::size_t column = 0; column < contents_.size(); ++column) {
      const Contents& contents = contents_[column];
      // With no other names, "Value" titles what each value is.
      const bool is_free = !layout_.reads(column) || (column == column_of(Field::value) && !is_settled(Field::value));
      if (!is_free || !contents.has_names() || contents.is_sparse() || contents.distinct() <= most_distinct) continue;
      most_distinct = contents.distinct();
      column_of(Field::name) = column;
    }
    if (column_of(Field::name) && column_of(Field::name) == column_of(Field::value)) column_of(Field::value).reset();
  }

  /// A second column for one field is harmless only if it says the same.
  void doubt_if_rival(std::size_t column) {
    constexpr std::array on_the_wire{Field::type, Field::length, Field::scale, Field::access, Field::table};
    const auto heading = heading_over(column);
    if (!heading || heading->rank > 2 * Heading::by_part || std::ranges::count(on_the_wire, heading->field) == 0)
      return;
    const auto taken = column_of(heading->field);
    if (!taken || is_settled(heading->field)) return;
    const auto differs = [&](const Row& row) {
      const bool both_say = !is_placeholder(row.text(column)) && !is_placeholder(row.text(*taken));
      return both_say && key_of(row.text(column)) != key_of(row.text(*taken)) &&
             is_address(row.text(column_of(Field::address).value_or(0)));
    };
    if (std::ranges::any_of(body_, differs))
      findings_.doubt(fmt::format("{} is not read, and may give another {} (--column {}={})",
                                  spot(column).column_text(), name_of(heading->field), name_of(heading->field),
                                  column_letters(column)));
  }

  void ask_about_unread_columns() {
    const auto is_known = [&](Field field) { return column_of(field) || is_settled(field); };
    const bool knows_scale = std::ranges::any_of(std::array{Field::scale, Field::divisor, Field::exponent}, is_known);
    for (std::size_t column = 0; column < contents_.size(); ++column) {
      if (layout_.reads(column)) continue;
      doubt_if_rival(column);
      if (!is_known(Field::access) && contents_[column].share(yes_or_no) == 1 && contents_[column].distinct() > 1)
        findings_.doubt(spot(column).column_text() +
                        " is not read; if it says which rows can be written, title it Writable");
      const auto is_not_zero = [](std::string_view text) { return any_numbers.number(text).value_or(0) != 0; };
      const bool is_offset = key_of(layout_.title(column)) == "offset" && !contents_[column].has_addresses();
      if (is_offset && contents_[column].share(is_not_zero) > 0)
        findings_.doubt(spot(column).column_text() +
                        " is not read; a profile has no offsets, so give its values without them");
      if (knows_scale || is_offset || !contents_[column].has_factors()) continue;
      findings_.question(spot(column),
                         fmt::format("this looks like a scale; it may multiply the wire value (--column scale={0} "
                                     "--scale multiplies), divide it (--column divisor={0}), or be "
                                     "something else (--column scale=)",
                                     column_letters(column)));
    }
  }

  void note_columns() const {
    std::vector<std::string> used;
    std::vector<std::string> unused;
    for (std::size_t column = 0; column < contents_.size(); ++column) {
      const std::string_view title = layout_.title(column);
      const std::string name = title.empty() ? column_letters(column) : cited(fold(title));
      const auto* const use = std::ranges::find(layout_.columns, std::optional(column));
      if (use == layout_.columns.end()) {
        if (!contents_[column].empty()) unused.push_back(name);
        continue;
      }
      const std::string_view field = field_names.at(static_cast<std::size_t>(use - layout_.columns.begin()));
      if (key_of(title) != key_of(field)) used.push_back(fmt::format("{} as {}", name, field));
    }
    if (!used.empty()) findings_.note("columns: " + join(used, ", "));
    if (!unused.empty()) findings_.note("columns not read: " + join(unused, ", ") + " (--column FIELD=HEADER)");
  }

  Layout& layout_;
  const ImportOptions& options_;
  Findings& findings_;
  Rows body_;
  std::vector<Contents> contents_;  ///< By column.
  std::array<bool, field_names.size()> is_chosen_{};
};

}  // namespace

void assign_columns(Layout& layout, Rows body, const ImportOptions& options, Findings& findings) {
  ColumnAssigner(layout, body, options, findings).assign();
}

}  // namespace metersim::table
