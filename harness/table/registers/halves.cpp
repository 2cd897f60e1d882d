#include <cmath>
#include <utility>

#include "harness/output/regex.hpp"
#include "harness/table/registers/steps.hpp"
#include "harness/table/words/factors.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

/// What a name says about being half of a value.
struct Half {
  bool is_high = false;
  bool says_word = false;  ///< "high word" or "(high)"; a bare "high" may name a limit.
  std::string stem;        ///< The rest of the name.
};

std::optional<Half> half_in(const std::string& text) {
  static const Regex outspoken(
      R"((?i)(.*?)[ _(,-]*(?:(?:\b|_)(high|hi|upper|low|lo|lower)[ _-]*(?:order )?(?:word|16 ?bits?|bytes?|part|half|register)|)"
      R"((?:\b|_)(ms[wb]|ls[wb])|\((high|hi|h|low|lo|l)\)|(高|低)(?:16位|位|字节?|半字))\)?((?:\W.*)?))");
  static const Regex bare(R"((.*?)(?:[ _-]+((?i:high|hi|low|lo))|[ _-]+([HLhl])|([HL]|High|Low|Hi|Lo)|(高|低)))");
  const std::string folded = fold(text);
  for (const Regex* form : {&outspoken, &bare}) {
    const auto parts = form->groups_of_whole(folded);
    if (parts.empty()) continue;
    std::string mark;
    for (std::size_t i = 1; i <= 4; ++i) mark += lower(parts[i]);
    const bool is_high = mark[0] == 'h' || mark[0] == 'u' || mark[0] == 'm' || mark == "高";
    return Half{is_high, form == &outspoken, std::string(trim(parts[0]))};
  }
  return std::nullopt;
}

/// Two rows that name opposite halves of the same thing.
struct Pair {
  bool high_comes_first = true;
  bool says_word = false;
  bool is_in_name = false;
  std::string stem;
};

std::optional<Pair> pair_of(const Entry& first, const Entry& second) {
  std::optional<Pair> pair;
  for (const Field field : {Field::name, Field::description}) {
    const auto a = half_in(first.record.text(field));
    const auto b = a ? half_in(second.record.text(field)) : std::nullopt;
    if (!b || a->is_high == b->is_high) continue;
    // A merged cell gives the name to the first row only.
    const bool is_same_thing = key_of(a->stem) == key_of(b->stem) || (b->stem.empty() && b->says_word);
    if (!is_same_thing || (a->stem.empty() && !a->says_word)) continue;
    if (!pair) pair = Pair{a->is_high, false, field == Field::name, a->stem};
    pair->says_word = pair->says_word || (a->says_word && b->says_word);
  }
  return pair;
}

bool may_be_half(const Entry& entry) {
  if (entry.is_gap || entry.has_bad_type || entry.is_exported() || holds_bits(entry.table())) return false;
  const Type type = entry.type_word.value_or(TypeWord{}).type;
  return type == Type::f32 || type == Type::bcd16 || (is_integer(type) && words_of(type) <= 2);
}

bool has_wide_type(const Entry& entry) { return entry.type_word && words_of(entry.type_word->type) == 2; }

bool names_a_limit(const std::string& stem) {
  static const Regex limit(
      R"(limit|alarm|warn|thresh|trip|set ?point|level|speed|tariff|range|cut|protect|grenz|限|报警|告警)");
  return limit.find(phrase_of(stem)).has_value();
}

/// A 32-bit type that either row names, or else the high half's type made wide.
TypeWord joined_type(const Entry& high, const Entry& low, const ImportOptions& options) {
  const TypeWord unnamed{.type = options.type.value_or(Type::u16), .any_sign = true};
  const Entry& source = has_wide_type(low) && !has_wide_type(high) ? low : high;
  TypeWord word = source.type_word.value_or(unnamed);
  word.type = with_width(word.type, 2);
  word.any_width = false;
  word.is_byte = false;
  return word;
}

void join_pair(Entry& first, Entry& second, const Pair& pair, const ImportOptions& options) {
  TypeWord word = pair.high_comes_first ? joined_type(first, second, options) : joined_type(second, first, options);
  word.order = pair.high_comes_first ? ByteOrder::abcd : ByteOrder::cdab;
  first.type_word = word;
  first.words = 2;
  if ((pair.is_in_name || first.title.empty()) && !pair.stem.empty()) first.title = pair.stem;
  // The high word's scale may include its weight of 65536.
  if (pair.high_comes_first && second.record.has(Field::scale)) first.record.cells.at(index_of(Field::scale)) = nullptr;
  first.record.inherit(second.record);
  // Those are limits and values of one half.
  for (const Field field : {Field::range, Field::min, Field::max, Field::choices, Field::value, Field::order})
    first.record.cells.at(index_of(field)) = nullptr;
  second.is_absorbed = true;
}

class HalfJoiner {
 public:
  explicit HalfJoiner(const Context& context) : options_(context.options), findings_(context.findings) {}

  void consider(Entry& first, Entry& second) {
    const auto pair = pair_of(first, second);
    if (!pair) return;
    paired_.insert({&first, &second});
    if (!share_a_scale(first, second, *pair) || !should_join(first, second, *pair)) return;
    join_pair(first, second, *pair, options_);
    for (const Entry* half : {&first, &second})
      findings_.note("a high and a low word, joined to one value (--high-low)", half->row());
  }

  void doubt_if_lone_half(const Entry& entry) {
    if (paired_.contains(&entry) || has_wide_type(entry) || options_.joins_halves == false) return;
    for (const Field field : {Field::name, Field::description}) {
      const auto half = half_in(entry.record.text(field));
      if (half && half->says_word && !mentions(key_of(entry.record.text(field)), "byte|字节"))
        findings_.doubt("it seems to be half of a value, but no other half is beside it", entry.row());
    }
  }

 private:
  /// Rows of "MWh" and "kWh", or of x10000 and x1, are two numbers that a master adds up. Apart they are right.
  bool share_a_scale(const Entry& first, const Entry& second, const Pair& pair) {
    const auto differ = [&](Field field) {
      return first.record.has(field) && second.record.has(field) &&
             first.record.text(field) != second.record.text(field);
    };
    const auto factor = [](const Entry& half) {
      return read_factor(half.record.text(Field::scale), any_numbers).value_or(Factor{}).number;
    };
    const double ratio = pair.high_comes_first ? factor(first) / factor(second) : factor(second) / factor(first);
    const bool is_binary = std::abs(ratio / 0x10000 - 1) < 1e-3;
    if (!differ(Field::unit) && !differ(Field::divisor) && (!differ(Field::scale) || is_binary)) return true;
    for (const Entry* half : {&first, &second})
      findings_.doubt("a high and a low part with different scales or units, so they are read as two values",
                      half->row());
    return false;
  }

  bool should_join(const Entry& first, const Entry& second, const Pair& pair) {
    if (options_.joins_halves == false) return false;
    if (has_wide_type(first) || has_wide_type(second)) return true;
    const bool is_limit = names_a_limit(pair.stem);
    if (pair.says_word && (!is_limit || mentions(key_of(first.record.row->whole_text()), "word|16|位|msw|lsw")))
      return true;
    if (is_limit) {
      for (const Entry* half : {&first, &second})
        findings_.doubt("read as a high and a low limit, and not as the halves of one value", half->row());
      return false;
    }
    if (options_.joins_halves) return true;
    if (!std::exchange(has_asked_, true))
      findings_.question(
          first.record.spot(pair.is_in_name ? Field::name : Field::description),
          fmt::format("this row and row {} may be the high and low word of one value (--high-low join), or "
                      "two values (--high-low apart)",
                      second.row()));
    return false;
  }

  const ImportOptions& options_;
  Findings& findings_;
  std::set<const Entry*> paired_;
  bool has_asked_ = false;
};

}  // namespace

void join_halves(Entries& entries, const Context& context) {
  if (context.parameter_addressing) return;
  HalfJoiner joiner(context);
  const std::vector<Entry*> sorted = by_address(entries);
  for (std::size_t i = 0; i + 1 < sorted.size(); ++i) {
    Entry& first = *sorted[i];
    Entry& second = *sorted[i + 1];
    const bool are_adjacent = first.table() == second.table() && second.place->address == first.place->address + 1;
    if (are_adjacent && !first.is_absorbed && may_be_half(first) && may_be_half(second)) joiner.consider(first, second);
  }
  for (const Entry* entry : sorted) {
    if (may_be_half(*entry)) joiner.doubt_if_lone_half(*entry);
  }
  erase_absorbed(entries);
}

}  // namespace metersim::table
