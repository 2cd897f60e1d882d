#include "harness/table/registers/entry.hpp"

#include <algorithm>

#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {

bool Entry::is_called_reserved() const {
  const Cell* name = record.has(Field::name) ? record.cell(Field::name) : record.cell(Field::description);
  return name != nullptr && !name->literal && is_reserved(name->text);
}

std::vector<Entry*> by_address(Entries& entries) {
  std::vector<Entry*> sorted;
  for (Entry& entry : entries) {
    if (entry.place && !entry.is_absorbed) sorted.push_back(&entry);
  }
  std::ranges::sort(sorted, {},
                    [](const Entry* entry) { return std::tuple(entry->table(), entry->place->address, entry); });
  return sorted;
}

void erase_absorbed(Entries& entries) {
  std::erase_if(entries, [](const Entry& entry) { return entry.is_absorbed; });
}

bool most_have_types(const Entries& entries) {
  return std::ranges::count_if(entries, &Entry::is_untyped) * 2 < std::ssize(entries);
}

std::vector<std::uint32_t> steps_to_next(Entries& entries) {
  std::vector<std::uint32_t> steps(entries.size());
  const std::vector<Entry*> sorted = by_address(entries);
  std::uint32_t step = 0;
  for (std::size_t i = sorted.size(); i > 1; --i) {
    const Entry& next = *sorted[i - 1];
    const Entry& entry = *sorted[i - 2];
    if (next.table() != entry.table()) {
      step = 0;
    } else if (next.place->address != entry.place->address) {
      step = static_cast<std::uint32_t>(next.place->address - entry.place->address);
    }
    steps[static_cast<std::size_t>(&entry - entries.data())] = step;
  }
  return steps;
}

void report(const Entry& entry, Field field, Loss loss, const InputError& error, Findings& findings) {
  const auto* curable = dynamic_cast<const CellError*>(&error);
  const std::string advice = curable == nullptr ? "" : curable->advice;
  // In a row with too many cells, a bad one shows that the later ones have moved as well.
  const bool is_shifted = entry.record.row->width > entry.record.layout->width + 1;
  if (loss == Loss::row || is_shifted) {
    findings.bad_row(entry.record.spot(field), error.what(), advice);
  } else {
    findings.bad_cell(entry.record.spot(field), error.what(), advice);
  }
}

std::string map_type_flag(const std::string& word, std::string_view type) {
  return "--map-type " + shell_quote(fmt::format("{}={}", shortened(fold(word), 200), type));
}

std::string advice_to_ignore(Field field) { return fmt::format("--column {}= ignores the column", name_of(field)); }

}  // namespace metersim::table
