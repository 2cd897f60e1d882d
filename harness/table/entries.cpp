#include "harness/table/entries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/table/findings.hpp"
#include "harness/table/words.hpp"
#include "sim/base/text.hpp"
#include "sim/wire/request.hpp"

namespace metersim::table {
namespace {

/// Without the noise that multiplying by a scale leaves in the last place.
double tidy(long double number) {
  return static_cast<double>(parse_number(format_number(number, 15)).value_or(number));
}

template <typename T>
T must(const std::optional<T>& found, std::string_view text, std::string_view expected) {
  if (!found) throw InputError(fmt::format("{} is not {}", cited(text), expected));
  return *found;
}

class RowReader {
 public:
  RowReader(const Record& record, const std::optional<Place>& place, const Context& context)
      : record_(record), place_(place), options_(context.options), numbers_(context.numbers), context_(context) {
    entry_.record = &record;
  }

  Entry read() && {
    value().description = record_.text(Field::description);
    value().label = record_.text(Field::label);
    read_table();
    read_length();
    if (read_gap()) return std::move(entry_);
    const bool typed = attempt(Field::type, [&] { read_type(); });
    if (typed && place_) attempt(Field::address, [&] { settle_place(*place_); });
    read_access();
    if (!typed) value().codec = {.type = Type::f64, .words = words_of(Type::f64)};
    read_order();
    const std::size_t errors = context_.findings.error_count();
    read_scale();
    read_limits();
    if (typed && errors == context_.findings.error_count()) attempt(Field::value, [&] { read_start(); });
    return std::move(entry_);
  }

 private:
  Register& value() { return entry_.value; }
  void note(const std::string& text) { context_.findings.note(text, *record_.row); }

  template <typename Step>
  bool attempt(Field field, Step step) {
    try {
      step();
      return true;
    } catch (const InputError& error) {
      context_.findings.error(record_, field, error.what());
      return false;
    }
  }

  /// Runs `step` on a cell that holds something.
  template <typename Step>
  void with(Field field, Step step) {
    if (const Cell* cell = record_.cell(field)) attempt(field, [&] { step(cell->text); });
  }

  std::optional<Table> table_of_functions(const FunctionSet& codes) {
    std::optional<Table> found;
    for (std::size_t code = 1; code < codes.size(); ++code) {
      const Operation operation = standard_operation(static_cast<FunctionCode>(code));
      if (!codes[code] || (!is_read(operation) && !is_write(operation))) continue;
      found = std::min(found.value_or(Table::discrete), table_of(operation));
      implied_read_ = implied_read_ || is_read(operation);
      implied_write_ = implied_write_ || is_write(operation);
    }
    if (codes[3] && codes[4])
      note("read by 03 and 04, so a holding register; add \"0x04\": \"read_holding\" to the profile's functions");
    return found;
  }

  void read_table() {
    std::optional<Table> table = place_ ? place_->table : std::nullopt;
    with(Field::table, [&](const std::string& text) {
      auto stated = table_named(text);
      if (!stated) stated = table_of_functions(read_function_codes(text).value_or(FunctionSet{}));
      must(stated, text,
           "a table or its function codes; expected holding, input, coil, discrete or codes such as 03/10H");
      if (table && table != stated)
        throw InputError(
            fmt::format("{} disagrees with the address, which is in the {} table", cited(text), name_of(*table)));
      table = stated;
    });
    if (!table && record_.section)
      note(fmt::format("in the {} table, as the section's title says", name_of(*record_.section)));
    if (!table) table = record_.section ? record_.section : options_.table;
    if (!table) note("holding registers (--table)");
    value().table = table_ = table.value_or(Table::holding);
  }

  void read_length() {
    for (const Field field : {Field::bytes, Field::length}) {
      with(field, [&](const std::string& text) {
        const std::string folded = lower(fold(text));
        const std::size_t end = std::min(folded.find_first_not_of("0123456789., "), folded.size());
        const std::string unit = folded.substr(end);
        const auto count =
            unit.empty() || mentions(unit, "word|reg|byte|字") ? numbers_.number(folded.substr(0, end)) : std::nullopt;
        if (!count || *count < 1 || *count > address_count || *count != std::floor(*count))
          throw InputError(cited(text) + " is not a length");
        const auto whole = static_cast<std::uint32_t>(*count);
        words_ = field == Field::bytes || mentions(unit, "byte|字节") ? (whole + 1) / 2 : whole;
      });
    }
    if (!place_ || !place_->span || context_.parameter_addressing) return;
    if (words_ && words_ != place_->span)
      context_.findings.error(
          record_, Field::address,
          fmt::format("the range has {}, and the length says {}", counted(*place_->span, "register"), *words_));
    words_ = place_->span;
  }

  /// A reserved row is a register if it has a type that fills it, and else a gap.
  bool read_gap() {
    const Cell* name = record_.cell(Field::name);
    if (name == nullptr) name = record_.cell(Field::description);
    if (name == nullptr || name->literal || !is_reserved(name->text)) return false;
    const auto word = type_of(record_.text(Field::type));
    if (word && (!words_ || words_ == words_of(word->type))) return false;
    entry_.is_gap = true;
    entry_.span = context_.parameter_addressing && place_ ? place_->span.value_or(1) : words_.value_or(1);
    if (place_) attempt(Field::address, [&] { settle_place(*place_); });
    note("reserved, so the addresses read as zero and take no writes");
    return true;
  }

  TypeWord type_word() {
    const std::string text = record_.text(Field::type);
    if (!text.empty())
      return must(type_of(text), text, "a known type" + suggest(text, {type_names.begin(), type_names.end()}));
    if (holds_bits(table_)) return {Type::bit};
    if (options_.type) return {*options_.type};
    if (words_.value_or(1) != 1)
      throw InputError(fmt::format("{} registers with no type may be an integer, a float or text; give one, or --type",
                                   words_.value_or(1)));
    note("no type given, so u16 (--type)");
    return {Type::u16};
  }

  void read_type() {
    const TypeWord word = type_word();
    const std::string text = record_.text(Field::type);
    Codec& codec = value().codec;
    codec.type = word.any_width && words_ ? with_width(word.type, *words_) : word.type;
    with(Field::sign, [&](const std::string& sign) {
      if (signedness_of(sign) || !is_placeholder(sign))
        codec.type = with_sign(codec.type, must(signedness_of(sign), sign, "signed or unsigned"));
    });
    if ((codec.type == Type::bit) != holds_bits(table_))
      throw InputError(fmt::format("the {} table cannot hold the type {}; check the table column or --table",
                                   name_of(table_), name_of(codec.type)));
    const std::size_t words = codec.is_text() ? words_.value_or((word.characters + 1) / 2) : words_of(codec.type);
    if (words == 0 || words > max_read_registers)
      throw InputError("text needs a length of 1 to 125 registers, from a length column or an address range");
    if (words_ && words_ != words)
      throw InputError(fmt::format("{} takes {}, and the row gives it {}{}", name_of(codec.type),
                                   counted(words, "register"), *words_,
                                   words_ == words * 2 ? "; for lengths in bytes, use --column bytes=HEADER" : ""));
    codec.words = static_cast<std::uint16_t>(words);
    entry_.span = context_.parameter_addressing ? 1 : codec.words;
    // A spelling that states its width needs no remark.
    if (!text.empty() && key_of(text) != key_of(name_of(codec.type)) &&
        (!mentions(text, "16|32|64") || codec.type != word.type))
      note(fmt::format("type {} read as {}", cited(key_of(text)), name_of(codec.type)));
  }

  void settle_place(const Place& place) {
    if (place.address + entry_.span > address_count) throw InputError("the value runs past the last address, 0xFFFF");
    value().address = place.address;
    entry_.placed = true;
  }

  void read_access() {
    Access access = Access::r;
    if (implied_write_) access = implied_read_ ? Access::rw : Access::w;
    if (record_.cell(Field::access) == nullptr && !implied_read_ && !implied_write_)
      note("no access given, so read-only");
    with(Field::access,
         [&](const std::string& text) { access = must(access_of(text), text, "an access; expected R, W or R/W"); });
    value().readable = access != Access::w;
    value().writable = access != Access::r;
    if (value().writable && (table_ == Table::input || table_ == Table::discrete))
      context_.findings.error(record_, Field::access, fmt::format("the {} table is read-only", name_of(table_)));
    for (const Field field : {Field::read_functions, Field::write_functions}) {
      with(field, [&](const std::string& text) {
        (field == Field::read_functions ? value().read_functions : value().write_functions) =
            must(read_function_codes(text), text, "a list of function codes such as 0x03 0x04");
      });
    }
  }

  void read_order() {
    Codec& codec = value().codec;
    if (codec.words > 1 && codec.is_indivisible()) {
      codec.order = options_.order.value_or(ByteOrder::abcd);
      if (!options_.order && record_.cell(Field::order) == nullptr)
        context_.findings.note("byte order ABCD, high byte first (--order)");
    }
    with(Field::order, [&](const std::string& text) {
      codec.order = must(order_of(text), text, "a byte order; expected ABCD, CDAB, BADC or DCBA");
    });
  }

  void set_scale(const Factor& factor, bool divides) {
    Codec& codec = value().codec;
    const double scale = factor.divides.value_or(divides) ? 1 / factor.number : factor.number;
    if (!std::isnormal(scale) || !std::isnormal(factor.number)) throw InputError("the scale must be finite and not 0");
    if (scale != 1 && (!codec.is_indivisible() || codec.type == Type::bit))
      throw InputError(fmt::format("the type {} has no scale", name_of(codec.type)));
    if (value().unit.empty()) value().unit = factor.unit;
    if (scale == 1) return;
    if (codec.scale != 1 && codec.scale != scale)
      throw InputError(fmt::format("this gives the scale {}, and another column {}", scale, codec.scale));
    codec.scale = scale;
  }

  void read_scale() {
    constexpr std::string_view expected = "a scale; expected a form such as 0.1, x0.1, /10 or 1E-2";
    with(Field::scale, [&](const std::string& text) {
      set_scale(must(numbers_.factor(text), text, expected), options_.scale_divides);
    });
    with(Field::divisor,
         [&](const std::string& text) { set_scale(must(numbers_.factor(text), text, expected), true); });
    with(Field::decimals, [&](const std::string& text) {
      const long double places = must(numbers_.number(text), text, "a number of decimal places");
      set_scale({std::pow(10.0, static_cast<double>(places)), true, {}}, true);
    });
    with(Field::unit, [&](const std::string& text) {
      value().unit = text;
      const auto factor = record_.cell(Field::unit)->literal ? std::nullopt : numbers_.factor(text);
      if (!factor || factor->unit.empty()) return;
      value().unit = factor->unit;
      set_scale(*factor, false);
      note("scale taken from the unit");
    });
    if (value().codec.scale == 1 && record_.cell(Field::scale) == nullptr)
      with(Field::description, [&](const std::string& text) { scale_from_remark(text); });
  }

  void scale_from_remark(const std::string& text) {
    const auto factor = mentions(fold(text), "=") ? numbers_.factor(text) : std::nullopt;
    if (factor) {
      set_scale(*factor, false);
      note("scale taken from the equation in the description");
    } else if (mentions(text, "乘以|除以|×|÷")) {
      note("the description seems to give a factor, which was not read, so the scale is 1");
    } else if ((*record_.layout)[Field::scale] && value().codec.is_indivisible()) {
      note("the scale is empty, so 1; a merged cell is saved only in its first row");
    }
  }

  long double engineering(long double number) {
    return options_.raw_values && value().codec.scale != 1 ? tidy(number * value().codec.scale) : number;
  }

  void set_choices(std::vector<Choice> choices) {
    constexpr long double exact_in_double = 0x1p53L;
    for (Choice& choice : choices) {
      const long double number = engineering(static_cast<long double>(choice.number));
      if (number != std::floor(number) || std::abs(number) > exact_in_double || !value().codec.fits(number))
        throw InputError(fmt::format("{} is not a whole number that this {} holds", exact_text(number),
                                     name_of(value().codec.type)));
      choice.number = static_cast<std::int64_t>(number);
    }
    std::ranges::sort(choices, {}, &Choice::number);
    if (const auto twin = std::ranges::adjacent_find(choices, {}, &Choice::number); twin != choices.end())
      throw InputError(fmt::format("{} is listed twice", twin->number));
    value().choices = std::move(choices);
  }

  void read_range(const std::string& text) {
    if (const auto ends = value().codec.is_indivisible() ? numbers_.range(text) : std::nullopt) {
      value().min = static_cast<double>(engineering((*ends)[0]));
      value().max = static_cast<double>(engineering((*ends)[1]));
    } else if (auto choices = read_choices(text, false); choices.size() > 1 && value().codec.is_indivisible()) {
      set_choices(std::move(choices));
    } else {
      value().description += (value().description.empty() ? "" : "; ") + text;
      note("the range is neither LOW-HIGH nor a list of choices; it is kept in the description and not enforced");
    }
  }

  void read_limits() {
    with(Field::range, [&](const std::string& text) { read_range(text); });
    for (const Field field : {Field::min, Field::max, Field::choices}) {
      with(field, [&](const std::string& text) {
        if (!value().codec.is_indivisible())
          throw InputError(fmt::format("the type {} takes no {}", name_of(value().codec.type), name_of(field)));
        if (field != Field::choices) {
          (field == Field::min ? value().min : value().max) =
              static_cast<double>(engineering(must(numbers_.number(text), text, "a number")));
          return;
        }
        auto choices = read_choices(text, record_.cell(field)->literal);
        if (choices.empty()) throw InputError(cited(text) + " is not a list such as 0=off; 1=on");
        set_choices(std::move(choices));
      });
    }
    auto& min = value().min;
    auto& max = value().max;
    if (options_.raw_values && value().codec.scale < 0) std::swap(min, max);
    const Field place = record_.cell(Field::min) != nullptr ? Field::min : Field::range;
    if (!std::isfinite(min.value_or(0)) || !std::isfinite(max.value_or(0)))
      context_.findings.error(record_, place, "a limit is too large");
    if (min && max && *min > *max)
      context_.findings.error(record_, place, fmt::format("min {} is above max {}", *min, *max));
  }

  /// A profile cannot start outside its own limits, so a row with no value starts at the nearest one.
  void start_in_range() {
    if (!value().readable || value().accepts(0)) return;
    std::vector<long double> candidates;
    for (const Choice& choice : value().choices) candidates.push_back(static_cast<long double>(choice.number));
    const double step = std::abs(value().codec.scale);
    if (const auto min = value().min; min && *min > 0) candidates.insert(candidates.end(), {*min, *min + step});
    if (const auto max = value().max; max && *max < 0) candidates.insert(candidates.end(), {*max, *max - step});
    Bytes bytes(value().codec.size());
    for (const long double candidate : candidates) {
      value().codec.encode(candidate, bytes);
      const long double held = value().codec.decode(bytes).value_or(0);
      if (!value().accepts(held)) continue;
      entry_.start = exact_text(held);
      note("no value given and 0 is out of range, so it starts at a limit or its first choice");
      return;
    }
    throw InputError(fmt::format("this {} holds no value of {}", name_of(value().codec.type), value().accepted()));
  }

  void start_at(long double number) {
    const Codec& codec = value().codec;
    entry_.start = exact_text(number);
    const long double held = codec.decode(value().parse(entry_.start)).value_or(0);
    if (!codec.is_float() && tidy(held) != tidy(number)) note("the value is finer than the scale, and is rounded");
  }

  void read_start() {
    const std::string text = record_.text(Field::value);
    if (text.empty()) return start_in_range();
    value().name = "this row";
    entry_.start = text;
    if (!value().codec.is_indivisible()) return static_cast<void>(value().parse(text));
    if (const auto number = numbers_.number(text)) return start_at(engineering(*number));
    for (const Choice& choice : value().choices) {
      if (lower(choice.name) == lower(text)) return start_at(static_cast<long double>(choice.number));
    }
    entry_.has_formula = true;
  }

  const Record& record_;
  std::optional<Place> place_;
  const ImportOptions& options_;
  const Numbers& numbers_;
  const Context& context_;
  Entry entry_;
  Table table_ = Table::holding;
  std::optional<std::uint32_t> words_;  ///< As the length column or the address range says.
  bool implied_read_ = false;           ///< By the function codes in the table column.
  bool implied_write_ = false;
};

}  // namespace

Entry read_entry(const Record& record, const std::optional<Place>& place, const Context& context) {
  return RowReader(record, place, context).read();
}

}  // namespace metersim::table
