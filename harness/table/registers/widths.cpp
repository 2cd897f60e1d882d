#include <algorithm>
#include <utility>

#include "harness/output/regex.hpp"
#include "harness/table/registers/steps.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/wire/request.hpp"

namespace metersim::table {
namespace {

/// What most rows of the table do.
struct Custom {
  bool have_types = false;
  bool have_room = false;  ///< For a value of two registers.
};

class TypeSettler {
 public:
  /// `step` is how far the next address is.
  TypeSettler(Entry& entry, std::uint32_t step, Custom most, const Context& context)
      : entry_(entry), codec_(entry.value.codec), step_(step), most_(most), context_(context) {}

  /// How many values the row stands for.
  std::uint32_t settle() {
    const TypeWord word = entry_.type_word ? *entry_.type_word : assume_type();
    codec_.type = word.any_width && entry_.words ? with_width(word.type, *entry_.words) : word.type;
    read_sign(word);
    const bool may_be_wider = word.any_width && is_integer(word.type) && !word.is_mapped && !entry_.words && step_ == 2;
    if (may_be_wider && !context_.parameter_addressing && !holds_bits(entry_.table()))
      doubt("its type gives no width, so 16 bits are used, but the next address is 2 higher (--map-type)");
    suit_the_table();
    codec_.words = static_cast<std::uint16_t>(codec_.is_text() ? text_words() : words_of(codec_.type));
    const std::uint32_t count = count_values();
    note_spelling(word);
    return count;
  }

 private:
  void doubt(const std::string& text) { context_.findings.doubt(text, entry_.row()); }

  TypeWord assume_type() {
    if (holds_bits(entry_.table())) return {.type = Type::bit};
    const auto given = context_.options.type;
    context_.findings.basis(Aspect::type, given ? "--type" : "assumed (--type)");
    const Type type = given.value_or(Type::u16);
    const bool is_number = words_of(type) != 0 && type != Type::bcd_datetime;
    if (!is_number) return {.type = type};
    const bool has_no_room = !entry_.words && step_ != 0 && step_ < words_of(type) && most_.have_room;
    const std::uint32_t words = has_no_room ? 1 : entry_.words.value_or(words_of(type));
    if (words == words_of(type)) {
      if (!given && most_.have_types) doubt("no type given, though other rows have one, so u16 is used (--type)");
      if (!given && !most_.have_types && step_ == 2 && !entry_.words && !context_.parameter_addressing)
        doubt("no type given, so u16 is used, but the next address is 2 higher (--type)");
      return {.type = type};
    }
    const Type sized = words == 1 && !is_integer(type) ? Type::u16 : with_width(type, words);
    const Type taken = words_of(sized) == words ? sized : Type::text;
    const std::string remark =
        fmt::format("no type given, and {} does not match its width, so {} is used", name_of(type), name_of(taken));
    if (entry_.words == 1) {
      context_.findings.note(remark, entry_.row());
    } else {
      doubt(remark);
    }
    return {.type = taken};
  }

  void read_sign(const TypeWord& word) {
    static const Regex sign_words(R"((?i)\b(?:un)?signed\b|[有无]符号|(?:\+/-|±)(?:$|[ ,)]*[^ 0-9]))");
    const std::string cell = entry_.record.text(Field::sign);
    if (const auto is_signed = signedness_of(cell)) {
      codec_.type = with_sign(codec_.type, *is_signed);
      return;
    }
    if (!is_placeholder(cell))
      context_.findings.bad_cell(entry_.record.spot(Field::sign), cited(cell) + " is not signed or unsigned",
                                 advice_to_ignore(Field::sign));
    const std::string prose = fold(entry_.title + " " + entry_.record.text(Field::description));
    const auto found = sign_words.groups_in(prose);
    if (found.size() != 1 || (entry_.type_word && !word.any_sign)) return;
    const Type type = with_sign(codec_.type, signedness_of(found.front()).value_or(true));
    if (std::exchange(codec_.type, type) != type)
      context_.findings.note("the sign of its type is taken from its text", entry_.row());
  }

  /// Tables call a register that holds 0 or 1 "bool", and a coil "int".
  void suit_the_table() {
    const bool is_bit_table = holds_bits(entry_.table());
    if ((codec_.type == Type::bit) == is_bit_table) return;
    if (is_bit_table && (!is_integer(codec_.type) || words_of(codec_.type) > 1))
      throw CellError(
          fmt::format("the {} table cannot hold the type {}", name_of(entry_.table()), name_of(codec_.type)),
          "check the table column or --table");
    codec_.type = is_bit_table ? Type::bit : Type::u16;
    const bool table_is_stated =
        entry_.record.has(Field::table) || entry_.record.section_table || entry_.place.value_or(Place{}).table;
    if (table_is_stated || is_bit_table) return;
    const auto flag = [&](const char* type) { return map_type_flag(entry_.record.text(Field::type), type); };
    throw CellError("a single bit among registers may be a whole register, a coil or a discrete input",
                    fmt::format("say which with {}, {} or {}", flag("u16"), flag("coil"), flag("discrete")));
  }

  std::uint32_t text_words() {
    constexpr std::uint32_t longest_guess = 32;
    if (entry_.words > max_read_registers) throw InputError("text takes 1 to 125 registers");
    if (entry_.words) return *entry_.words;
    const bool reaches_next = step_ != 0 && step_ <= longest_guess;
    doubt(reaches_next ? "text with no length, so it takes the registers up to the next row"
                       : "text with no length, so it takes one register; set its \"length\" in the profile");
    return reaches_next ? step_ : 1;
  }

  /// Settles a length that is not its type's. The next address may side with the type. Several times the type makes
  /// an array, but twice a 16-bit type is more likely a wrong type.
  std::uint32_t count_values() {
    const std::uint32_t words = entry_.words.value_or(codec_.words);
    if (words == codec_.words) return 1;
    const bool may_differ = !entry_.is_exported() && !context_.parameter_addressing && words > codec_.words;
    const bool has_room = step_ == 0 || step_ >= words;
    if (may_differ && step_ == codec_.words) {
      doubt(
          "its length is more than its type takes; the length is ignored, because the next address agrees with the "
          "type");
      return 1;
    }
    const bool is_counted = words > 2 || codec_.type == Type::bit || entry_.type_word.value_or(TypeWord{}).count > 0;
    if (may_differ && has_room && is_counted && words % codec_.words == 0 && words <= max_read_bits)
      return words / codec_.words;
    std::vector<std::string> cures;
    if (entry_.record.has(Field::type) && is_integer(codec_.type) &&
        words_of(with_width(codec_.type, words)) == words) {
      const bool is_signed = codec_.type == with_sign(codec_.type, true);
      cures.push_back(map_type_flag(entry_.record.text(Field::type), is_signed ? "int" : "uint") +
                      " lets the length decide");
    }
    if (entry_.record.has(Field::length)) cures.push_back(advice_to_ignore(Field::length));
    throw CellError(fmt::format("{} takes {}, and the row gives it {}", name_of(codec_.type),
                                counted(codec_.words, "register"), words),
                    join(cures, "; "));
  }

  /// A spelling that states its width needs no remark.
  void note_spelling(const TypeWord& word) {
    const std::string text = entry_.record.text(Field::type);
    const bool is_plain =
        key_of(text) == key_of(name_of(codec_.type)) || (mentions(text, "16|32|64") && codec_.type == word.type);
    if (!text.empty() && !is_plain)
      context_.findings.note(fmt::format("type {} read as {}", cited(lower(fold(text))), name_of(codec_.type)));
  }

  Entry& entry_;
  Codec& codec_;
  std::uint32_t step_;
  Custom most_;
  const Context& context_;
};

void place(Entry& entry, std::uint32_t span, std::uint32_t count) {
  if (!entry.place) return;
  if (entry.place->address + span * count > address_count)
    throw InputError("the value runs past the last address, 0xFFFF");
  entry.value.address = entry.place->address;
  entry.span = span;
  entry.is_sized = true;
}

/// Gives an entry its type and its addresses. The result is how many values it stands for.
std::uint32_t settle(Entry& entry, std::uint32_t step, Custom most, const Context& context) {
  const auto try_to = [&](Field field, auto action) {
    return attempt(entry, field, Loss::row, context.findings, action);
  };
  if (entry.is_gap) {
    const auto span = context.parameter_addressing ? entry.place.value_or(Place{}).span : entry.words;
    try_to(Field::address, [&] { place(entry, span.value_or(1), 1); });
    return 1;
  }
  std::uint32_t count = 1;
  if (!entry.has_bad_type)
    entry.has_bad_type = !try_to(Field::type, [&] { count = TypeSettler(entry, step, most, context).settle(); });
  if (entry.has_bad_type) return 1;
  try_to(Field::address, [&] { place(entry, context.parameter_addressing ? 1 : entry.value.codec.words, count); });
  return entry.is_sized ? count : 1;
}

/// A later value of an array.
Entry element_of(const Entry& first, std::uint32_t index) {
  Entry element = first;
  element.value.address = static_cast<std::uint16_t>(first.value.address + index * first.span);
  element.place = Place{element.value.address};
  if (!first.title.empty()) element.title = fmt::format("{}_{}", first.title, index + 1);
  return element;
}

}  // namespace

void settle_types(Entries& entries, const Context& context) {
  const std::vector<std::uint32_t> steps = steps_to_next(entries);
  const Custom most{
      .have_types = most_have_types(entries),
      .have_room = !context.parameter_addressing && std::ranges::count(steps, 1U) * 2 < std::ssize(entries)};
  Entries settled;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    Entry& entry = entries[i];
    const std::uint32_t count = settle(entry, steps[i], most, context);
    if (count > 1)
      context.findings.doubt("its length is several times its type's, so it is read as an array", entry.row());
    if (count > 1 && settled.size() + count > address_count)
      context.findings.stop("the table's arrays have more values than Modbus has addresses");
    settled.push_back(entry);
    for (std::uint32_t index = 1; index < count; ++index) settled.push_back(element_of(entry, index));
  }
  entries = std::move(settled);
}

}  // namespace metersim::table
