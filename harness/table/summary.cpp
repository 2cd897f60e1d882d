#include "harness/table/summary.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

using Values = std::vector<const Register*>;

/// "12 f32, 3 u16", the commonest first. `describe` gives nothing for a value that does not count.
template <typename Describe>
std::string tally(const Values& values, Describe describe) {
  constexpr std::size_t most_kinds = 5;
  std::map<std::string, std::size_t> counts;
  for (const Register* value : values) ++counts[std::string(describe(*value))];
  counts.erase("");
  std::vector<std::pair<std::string, std::size_t>> kinds(counts.begin(), counts.end());
  std::ranges::stable_sort(kinds, std::greater{}, &std::pair<std::string, std::size_t>::second);
  std::vector<std::string> parts;
  for (const auto& [kind, count] : kinds) parts.push_back(fmt::format("{} {}", count, kind));
  if (parts.size() > most_kinds) {
    parts.resize(most_kinds);
    parts.emplace_back("...");
  }
  return join(parts, ", ");
}

std::string understood(Aspect aspect, const Values& values) {
  switch (aspect) {
    case Aspect::address: {
      const auto [lowest, highest] = std::ranges::minmax(values, {}, &Register::address);
      return hex_address(lowest->address) +
             (lowest->address == highest->address ? "" : " to " + hex_address(highest->address));
    }
    case Aspect::table:
      return tally(values, [](const Register& value) { return name_of(value.table.value_or(Table::holding)); });
    case Aspect::type: return tally(values, [](const Register& value) { return name_of(value.codec.type); });
    case Aspect::order:
      return tally(values,
                   [](const Register& value) { return is_wide_number(value.codec) ? name_of(value.codec.order) : ""; });
    case Aspect::scale: return tally(values, [](const Register& value) { return "x" + exact_text(value.codec.scale); });
    case Aspect::access: return tally(values, [](const Register& value) { return value.access(); });
    case Aspect::numbering:
    case Aspect::limits: break;
  }
  return {};
}

}  // namespace

std::vector<std::vector<std::string>> summary_of(const Entries& entries, const Findings& findings) {
  constexpr std::array<std::string_view, 8> aspect_names{"addresses",  "numbering", "tables", "types",
                                                         "byte order", "scales",    "access", "limits"};
  Values values;
  for (const Entry& entry : entries) {
    if (!entry.is_gap) values.push_back(&entry.value);
  }
  std::vector<std::vector<std::string>> rows{{"", "understood as", "from"}};
  for (std::size_t i = 0; i < aspect_names.size(); ++i) {
    const auto aspect = static_cast<Aspect>(i);
    const Grounds grounds = findings.grounds(aspect);
    const std::string what = grounds.readings.empty() ? understood(aspect, values) : join(grounds.readings, "; ");
    const std::string none = aspect == Aspect::scale ? "no scale found (--column scale=HEADER)" : "the tables";
    if (!what.empty())
      rows.push_back({std::string(aspect_names.at(i)), what, grounds.bases.empty() ? none : join(grounds.bases, "; ")});
  }
  return rows;
}

}  // namespace metersim::table
