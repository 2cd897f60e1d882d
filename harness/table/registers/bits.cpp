#include <algorithm>

#include "harness/output/regex.hpp"
#include "harness/table/registers/steps.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

using Group = std::span<Entry* const>;

std::optional<unsigned> bit_number(const Entry& entry) {
  static const Regex in_text(R"((?i)^(?:bit|b|d) ?([0-9]{1,2})\b|\bbit ?([0-9]{1,2})\)?$)");
  if (entry.place->bit) return entry.place->bit;
  auto number = parse_integer(entry.record.text(Field::bit));
  for (const std::string& text : {entry.record.text(Field::bit), entry.title, entry.record.text(Field::type)}) {
    const std::string folded = fold(text);
    const auto groups = in_text.groups_in(folded);
    if (!number && !groups.empty()) number = parse_integer(groups[0].empty() ? groups[1] : groups[0]);
  }
  return number && *number >= 0 && *number < 64 ? std::optional(static_cast<unsigned>(*number)) : std::nullopt;
}

bool is_part(const Entry& entry) {
  static const Regex half(R"(\b(high|low|hi|lo|upper|lower) byte|\b[ml]sb\b|[高低](8位|字节))");
  const bool is_byte = (entry.type_word && entry.type_word->is_byte) ||
                       half.find(phrase_of(entry.title + " " + entry.record.text(Field::description)));
  return entry.is_single_bit() || is_byte || entry.record.has(Field::bit) || bit_number(entry);
}

/// The first part stands for the whole register, and so keeps only what holds for all of it.
void make_whole(Entry& entry, Group parts) {
  const bool has_bits =
      std::ranges::any_of(parts, [](const Entry* part) { return bit_number(*part) || part->is_single_bit(); });
  entry.title = fmt::format("{}_{:04x}", has_bits ? "bits" : "bytes", entry.place->address);
  const bool is_narrow = !entry.type_word || entry.is_single_bit() || entry.type_word->is_byte;
  if (is_narrow) entry.type_word = TypeWord{.type = Type::u16};
  if (is_narrow) entry.words.reset();
  Record bare = entry.record;
  bare.cells = {};
  bare.cells.at(index_of(Field::address)) = entry.record.cell(Field::address);
  entry.record = bare;
}

/// A register with a name such as "D2" that is listed twice is no list of bits.
bool repeats_one_name(Group group) {
  const Entry& first = *group.front();
  const auto is_bit_only_by_its_name = [&](const Entry* entry) {
    const bool is_marked_as_bit = entry->is_single_bit() || entry->record.has(Field::bit) || entry->place->bit;
    return entry->title == first.title && bit_number(*entry) == bit_number(first) && !is_marked_as_bit;
  };
  return bit_number(first) && std::ranges::all_of(group, is_bit_only_by_its_name);
}

void gather(Group group, Findings& findings) {
  if (repeats_one_name(group)) return;
  const auto wholes = std::ranges::count_if(group, [](const Entry* entry) { return !is_part(*entry); });
  const bool is_lone_bit = group.size() == 1 && group.front()->is_single_bit() && bit_number(*group.front());
  if (wholes > 1 || (group.size() == 1 && !is_lone_bit)) return;
  Entry& whole =
      wholes == 0 ? *group.front() : **std::ranges::find_if(group, [](const Entry* entry) { return !is_part(*entry); });
  std::vector<NamedBit> bits;
  std::vector<std::string> unnumbered;
  for (Entry* part : group) {
    if (part == &whole && wholes == 1) continue;
    const std::string name = fold(part->title.empty() ? part->record.text(Field::description) : part->title);
    const auto number = part->type_word && part->type_word->is_byte ? std::nullopt : bit_number(*part);
    const bool is_new = number && std::ranges::count(bits, *number, &NamedBit::number) == 0;
    if (is_new && !name.empty() && !part->is_called_reserved()) bits.push_back({*number, name});
    if (!number && !name.empty()) unnumbered.push_back(name);
    whole.value.writable = whole.value.writable || part->value.writable;
    part->is_absorbed = part != &whole;
    findings.note("describes a bit or a byte, so it is read as part of one register", part->row());
  }
  if (wholes == 0) make_whole(whole, group);
  whole.value.description = join(unnumbered, "; ");
  std::ranges::sort(bits, {}, &NamedBit::number);
  whole.value.bits = std::move(bits);
}

}  // namespace

void gather_bits(Entries& entries, const Context& context) {
  const std::vector<Entry*> sorted = by_address(entries);
  for (auto start = sorted.begin(); start != sorted.end();) {
    const Entry& first = **start;
    const auto is_elsewhere = [&](const Entry* entry) {
      return entry->table() != first.table() || entry->place->address != first.place->address;
    };
    const auto end = std::find_if(start, sorted.end(), is_elsewhere);
    if (!holds_bits(first.table()) && !first.is_exported()) gather({start, end}, context.findings);
    start = end;
  }
  erase_absorbed(entries);
}

}  // namespace metersim::table
