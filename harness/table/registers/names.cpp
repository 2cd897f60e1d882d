#include <algorithm>
#include <unordered_set>

#include "harness/table/registers/steps.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

bool is_name_character(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

bool can_stay(const Entry& entry) {
  const std::string& name = entry.title;
  return !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_name_character) &&
         !entry.is_called_reserved();
}

/// "Voltage L1-N" gives voltage_l1_n. Empty when too little of the text is Latin to tell registers apart.
std::string slug_of(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string slug;
  for (const char c : lower(text)) {
    if (slug.size() == longest) break;
    if (is_letter(c) || is_digit(c)) {
      slug += c;
    } else if (!slug.empty() && slug.back() != '_') {
      slug += '_';
    }
  }
  if (slug.ends_with('_')) slug.pop_back();
  if (slug.empty() || (std::ranges::count_if(slug, is_letter) < 2 && !std::ranges::all_of(text, is_ascii))) return {};
  return is_digit(slug[0]) ? "_" + slug : slug;
}

/// Moves a unit in the name to where it belongs, and returns the name to try first.
std::string propose(Entry& entry, Findings& findings) {
  Register& value = entry.value;
  const std::string& name = entry.title;
  if (value.label.empty()) value.label = name;
  const std::string& text = value.label.empty() ? value.description : name.empty() ? value.label : name;
  if (is_reserved(text)) return fmt::format("reserved_{:04x}", value.address);
  const auto [main, aside] = split_aside(text);
  // "Current (A)" has a unit, but "Voltage (A)" beside a unit column that says V names a phase.
  const bool has_unit = is_unit(aside) && (value.unit.empty() || key_of(value.unit) == key_of(aside));
  if (has_unit && value.unit.empty()) {
    value.unit = aside;
    findings.note("unit taken from the name", entry.row());
  }
  std::string slug = slug_of(has_unit ? main : fold(text));
  if (!slug.empty()) return slug;
  findings.note("no name in Latin letters, so it is named after the address", entry.row());
  return fmt::format("{}_{:04x}", name_of(entry.table()), value.address);
}

}  // namespace

void name_entries(Entries& entries, const Context& context) {
  Findings& findings = context.findings;
  // Names that are identifiers already come first, since formulas may use them.
  std::unordered_set<std::string> taken;
  for (Entry& entry : entries) {
    entry.value.name = !entry.is_gap && can_stay(entry) && taken.insert(entry.title).second ? entry.title : "";
  }
  for (Entry& entry : entries) {
    if (entry.is_gap || !entry.value.name.empty()) continue;
    std::string name = propose(entry, findings);
    if (can_stay(entry)) name = entry.title;
    if (taken.contains(name)) {
      name += fmt::format("_{:04x}", entry.value.address);
      findings.note("the name is taken, so the address is added to it", entry.row());
    }
    while (taken.contains(name)) name += fmt::format("_{}", entry.row());
    entry.value.name = *taken.insert(name).first;
  }
}

}  // namespace metersim::table
