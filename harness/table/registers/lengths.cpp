#include <algorithm>
#include <cmath>

#include "harness/table/registers/steps.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/wire/request.hpp"

namespace metersim::table {
namespace {

/// What a column of lengths counts.
enum class Measure : std::uint8_t { words, bytes, bits, values };

struct Length {
  std::uint32_t count = 0;
  std::optional<Measure> measure;  ///< If the cell names it.
};

Length length_in(const std::string& text, const Numbers& numbers) {
  const std::string folded = lower(fold(text));
  const std::size_t end = std::min(folded.find_first_not_of("0123456789., "), folded.size());
  const std::string unit = folded.substr(end);
  const auto count =
      unit.empty() || mentions(unit, "word|reg|byte|bit|字") ? numbers.number(folded.substr(0, end)) : std::nullopt;
  if (!count || *count < 0 || *count > address_count || *count != std::floor(*count))
    throw CellError(cited(text) + " is not a length", advice_to_ignore(Field::length));
  Length length{static_cast<std::uint32_t>(*count)};
  if (!unit.empty())
    length.measure = mentions(unit, "byte|字节") ? Measure::bytes
                     : mentions(unit, "bit")     ? Measure::bits
                                                 : Measure::words;
  return length;
}

/// Registers of one value of a type; 0 if that is free.
std::uint32_t words_of(const std::optional<TypeWord>& word) {
  const bool is_fixed = word && (!word->any_width || word->type == Type::f32) && word->type != Type::bit;
  return is_fixed ? metersim::words_of(word->type) : 0;
}

std::uint32_t in_words(std::uint32_t count, Measure measure, const Entry& entry) {
  switch (measure) {
    case Measure::words: return count;
    case Measure::bytes: return (count + 1) / 2;
    case Measure::bits: return (count + 15) / 16;
    case Measure::values: break;
  }
  const bool is_text = entry.type_word && entry.type_word->type == Type::text;
  return is_text || (entry.type_word && entry.type_word->is_byte) ? (count + 1) / 2
                                                                  : count * std::max(words_of(entry.type_word), 1U);
}

/// Whether a count in this measure gives an entry that many registers.
bool explains(Measure measure, std::uint32_t count, std::uint32_t words, const Entry& entry) {
  const bool is_byte = entry.type_word && entry.type_word->is_byte;
  if (measure == Measure::bytes && count % 2 == 1 && !is_byte) return false;
  if (measure == Measure::bits && count % 8 != 0) return false;
  return in_words(count, measure, entry) == words;
}

/// "Length" and "Size" may count anything. The types show what, and so do the steps between the addresses.
Measure measure_of(const Layout& layout, const Entries& entries, const std::vector<std::uint32_t>& steps,
                   const Context& context) {
  const bool title_says_words = mentions(key_of(layout.title(Field::length)), "word|reg|字长|字数|寄存器");
  const bool steps_tell = !context.parameter_addressing && !title_says_words;
  std::map<Measure, std::size_t> votes{{Measure::words, 0}};
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    if (entry.record.layout != &layout) continue;
    const std::int64_t count = parse_integer(entry.record.text(Field::length)).value_or(0);
    if (count < 1 || count > UINT16_MAX) continue;
    std::uint32_t words = words_of(entry.type_word);
    if (words == 0 && steps_tell) words = steps[i];
    for (const Measure measure : {Measure::words, Measure::bytes, Measure::bits, Measure::values})
      votes[measure] += explains(measure, static_cast<std::uint32_t>(count), words, entry) ? 1 : 0;
  }
  if (title_says_words) votes.erase(Measure::values);
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

/// "string[6]" has 6 characters in C, and 6 registers in some tables.
bool text_counts_registers(const Entries& entries, const std::vector<std::uint32_t>& steps) {
  int balance = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const auto& word = entries[i].type_word;
    if (!word || word->type != Type::text || word->count < 2) continue;
    if (steps[i] == word->count) ++balance;
    if (steps[i] != 0 && steps[i] < word->count) --balance;
  }
  return balance > 0;
}

void read_length(Entry& entry, Measure measure, const Context& context) {
  for (const Field field : {Field::bytes, Field::length}) {
    if (!entry.record.has(field)) continue;
    attempt(entry, field, Loss::cell, context.findings, [&] {
      const Length length = length_in(entry.record.text(field), context.numbers);
      if (length.count != 0)
        entry.words =
            in_words(length.count, length.measure.value_or(field == Field::bytes ? Measure::bytes : measure), entry);
    });
  }
  const auto span = entry.place && !context.parameter_addressing ? entry.place->span : std::nullopt;
  if (span && entry.words && entry.words != span)
    context.findings.bad_row(entry.record.spot(Field::address), fmt::format("the range has {}, and the length says {}",
                                                                            counted(*span, "register"), *entry.words));
  if (span) entry.words = span;
}

}  // namespace

void read_lengths(Entries& entries, const Context& context) {
  constexpr std::array<std::string_view, 4> measure_names{"registers", "bytes", "bits", "values"};
  const std::vector<std::uint32_t> steps = steps_to_next(entries);
  const bool counts_registers = text_counts_registers(entries, steps);
  std::map<const Layout*, Measure> measures;
  for (Entry& entry : entries) {
    const Layout& layout = *entry.record.layout;
    const auto [known, is_new] = measures.try_emplace(&layout, Measure::words);
    if (is_new && layout[Field::length] && !layout.is_export)
      known->second = measure_of(layout, entries, steps, context);
    if (is_new && known->second != Measure::words)
      context.findings.note(fmt::format("{} counts {}, going by the types and addresses",
                                        entry.record.spot(Field::length).column_text(),
                                        measure_names.at(static_cast<std::size_t>(known->second))));
    read_length(entry, known->second, context);
    const auto& word = entry.type_word;
    if (entry.words || !word || word->count == 0) continue;
    const bool is_in_registers = word->type == Type::text && counts_registers;
    if (is_in_registers)
      context.findings.note("the length of text counts registers, going by the addresses", entry.row());
    entry.words =
        in_words(static_cast<std::uint32_t>(word->count), is_in_registers ? Measure::words : Measure::values, entry);
  }
}

}  // namespace metersim::table
