#include <algorithm>

#include "harness/table/registers/steps.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

std::uint32_t end_of(const Entry& entry) { return entry.value.address + entry.span; }

bool has_same_name(const Entry& a, const Entry& b) {
  const bool by_title = !a.title.empty() || !b.title.empty();
  return by_title ? key_of(a.title) == key_of(b.title) : key_of(a.value.description) == key_of(b.value.description);
}

/// Whether `later` adds nothing to `earlier`, within which it lies.
bool only_repeats(const Entry& later, const Entry& earlier) {
  const Codec& own = later.value.codec;
  const Codec& other = earlier.value.codec;
  const bool is_same_value = later.value.address == earlier.value.address && own.type == other.type &&
                             own.words == other.words && own.scale == other.scale;
  const bool is_later_word =
      later.value.address > earlier.value.address && (!later.record.has(Field::type) || own.type == other.type);
  return (is_same_value || is_later_word) && (has_same_name(later, earlier) || later.is_nameless());
}

/// A second table with fewer columns, such as one of bits, may speak of a register again.
bool may_explain(const Entry& later, const Entry& earlier) {
  const auto describes_registers = [](const Entry& entry) {
    const Layout& layout = *entry.record.layout;
    return layout[Field::type] || layout[Field::access] || layout[Field::unit];
  };
  return describes_registers(earlier) && !describes_registers(later);
}

/// Reserved rows are often careless about where they end, and a section's title may carry its first address.
void trim_gaps(const std::vector<Entry*>& sorted) {
  const Entry* furthest = nullptr;
  Entry* last_gap = nullptr;
  for (Entry* entry : sorted) {
    if (last_gap != nullptr && last_gap->table() == entry->table() && entry->value.address < end_of(*last_gap)) {
      last_gap->span = entry->value.address - last_gap->value.address;
      last_gap->is_absorbed = last_gap->span == 0;
    }
    const bool is_covered =
        furthest != nullptr && furthest->table() == entry->table() && entry->value.address < end_of(*furthest);
    if (entry->is_gap && is_covered) entry->is_absorbed = true;
    last_gap = entry->is_gap && !entry->is_absorbed ? entry : nullptr;
    if (!entry->is_gap && (!is_covered || end_of(*entry) > end_of(*furthest))) furthest = entry;
  }
}

struct Overlap {
  const Entry* earlier = nullptr;
  const Entry* later = nullptr;

  [[nodiscard]] bool is_next_address() const { return later->value.address == earlier->value.address + 1; }
};

std::vector<Overlap> find_overlaps(const std::vector<Entry*>& sorted, const Context& context) {
  std::vector<Overlap> overlaps;
  Entry* last = nullptr;
  for (Entry* entry : sorted) {
    if (entry->is_gap) continue;
    const bool overlaps_last =
        last != nullptr && last->table() == entry->table() && entry->value.address < end_of(*last);
    if (!overlaps_last) {
      last = entry;
    } else if (!entry->is_exported() && only_repeats(*entry, *last)) {
      entry->is_absorbed = true;
      last->value.writable = last->value.writable || entry->value.writable;
      last->value.readable = last->value.readable || (entry->record.has(Field::access) && entry->value.readable);
      context.findings.note("skipped, as it repeats another row or a part of it", entry->row());
    } else if (may_explain(*entry, *last)) {
      entry->is_absorbed = true;
      context.findings.doubt(
          "skipped, as a register above has its address; if it is in another table, put a row such as "
          "\"Coils\" above its header",
          entry->row());
    } else {
      overlaps.push_back({last, entry});
    }
  }
  return overlaps;
}

void report(const Overlap& overlap, const Context& context) {
  const Entry& earlier = *overlap.earlier;
  const Record& later = overlap.later->record;
  const bool in_other_section = later.section != earlier.record.section || later.layout != earlier.record.layout;
  const std::string advice = in_other_section && !later.has(Field::table)
                                 ? "if they are in different tables, put a row such as \"Input registers\" above each"
                                 : "correct one of them";
  context.findings.bad_row(
      later.spot(Field::address),
      fmt::format("{} overlaps row {}, which takes {} from {}", fold(later.text(Field::address)), earlier.row(),
                  counted(earlier.span, "register"), fold(earlier.record.text(Field::address))),
      advice);
}

}  // namespace

void settle_overlaps(Entries& entries, const Context& context) {
  std::vector<Entry*> sorted = by_address(entries);
  std::erase_if(sorted,
                [&](const Entry* entry) { return !entry->is_sized || context.findings.is_skipped(entry->row()); });
  trim_gaps(sorted);
  // A value that is served only to an exact read may lie over an ordinary one.
  const auto exact = std::ranges::stable_partition(sorted, [](const Entry* entry) { return !entry->value.exact_read; });
  const std::vector<Overlap> overlaps = find_overlaps({sorted.begin(), exact.begin()}, context);
  const auto wide_values =
      std::ranges::count_if(sorted, [](const Entry* entry) { return entry->span > 1 && !entry->is_gap; });
  const auto next_addresses = std::ranges::count_if(overlaps, &Overlap::is_next_address);
  // Each overlap hides one wide value from the count, since that value is not compared with the next.
  const bool may_count_values =
      next_addresses >= 2 && next_addresses * 3 >= wide_values && !context.options.parameter_addressing;
  if (may_count_values) {
    context.findings.question(
        std::ranges::find_if(overlaps, &Overlap::is_next_address)->later->record.spot(Field::address),
        "values of two registers have addresses one apart; an address may count values "
        "(--addressing parameter), or the types or lengths are wrong (--addressing register lists the rows)");
  }
  for (const Overlap& overlap : overlaps) {
    if (!may_count_values) report(overlap, context);
  }
  erase_absorbed(entries);
  for (const Entry& entry : entries) {
    if (entry.is_gap)
      context.findings.note("reserved or empty, so the addresses read as zero and cannot be written", entry.row());
  }
}

}  // namespace metersim::table
