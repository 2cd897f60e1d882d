#include "harness/table/registers/steps.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

/// How far apart the rows of one type are, where the type leaves the width open.
struct Spacing {
  const Entry* example = nullptr;
  std::size_t rows = 0;
  std::size_t adjacent = 0;
  std::size_t two_apart = 0;
  std::size_t odd_steps = 0;

  void add(const Entry& entry, std::uint32_t step) {
    ++rows;
    adjacent += step == 1 ? 1 : 0;
    two_apart += step == 2 ? 1 : 0;
    odd_steps += step % 2;
    if (step == 2 && example == nullptr) example = &entry;
  }
  [[nodiscard]] bool suggests_two_words() const { return two_apart >= 2 && two_apart > adjacent; }
  /// As in a few rows picked from a table of floats.
  [[nodiscard]] bool leaves_room_for_two_words() const { return rows >= 3 && odd_steps == 0; }
};

bool lacks_width(const Entry& entry) {
  const auto& word = entry.type_word;
  return word && word->any_width && is_integer(word->type) && !word->is_mapped && !holds_bits(entry.table());
}

/// `type_name` is empty for rows that have none.
void judge(const Spacing& spacing, const std::string& type_name, Findings& findings) {
  if (!spacing.suggests_two_words()) {
    if (type_name.empty() && spacing.leaves_room_for_two_words())
      findings.doubt("no type given, so u16 is used, but every row has room for two registers (--type)");
    return;
  }
  const Spot spot = spacing.example->record.spot(Field::address);
  if (type_name.empty()) {
    return findings.question(spot,
                             "the addresses are two apart and no type is given, so the values may take two registers "
                             "(--type f32, --type u32 or --type i32) or one (--type u16)");
  }
  findings.question(spot, fmt::format("the addresses are two apart and {} gives no width, so the values may take two "
                                      "registers ({} or {}) or one ({})",
                                      cited(type_name), map_type_flag(type_name, "i32"),
                                      map_type_flag(type_name, "u32"), map_type_flag(type_name, "i16")));
}

}  // namespace

void ask_about_widths(Entries& entries, const Context& context) {
  const std::vector<std::uint32_t> steps = steps_to_next(entries);
  const bool untyped_rows_are_slips = most_have_types(entries);
  std::map<std::string, Spacing> spacings;  // By the type's name.
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    const bool lacks_type = entry.is_untyped() && !context.options.type;
    if (lacks_type && (entry.words == 2 || entry.words == 4)) {
      const Spot spot = entry.record.spot(Field::length);
      const std::string cause = fmt::format("{} registers with no type may be a float or an integer", *entry.words);
      const std::string flags = "say which with --type f32, --type u32 or --type i32";
      if (!untyped_rows_are_slips) return context.findings.question(spot, cause + "; " + flags);
      context.findings.bad_row(spot, cause, flags);
    }
    const bool step_tells = !entry.words && steps[i] != 0 && !context.parameter_addressing;
    if (step_tells && (lacks_type || lacks_width(entry)))
      spacings[fold(entry.record.text(Field::type))].add(entry, steps[i]);
  }
  for (const auto& [type_name, spacing] : spacings) judge(spacing, type_name, context.findings);
}

}  // namespace metersim::table
