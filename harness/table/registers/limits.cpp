#include <algorithm>
#include <cmath>
#include <utility>

#include "harness/table/registers/steps.hpp"
#include "harness/table/words/choices.hpp"
#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

/// Tables round the ends of a type's range, and write 65536 for 65535.
bool holds(const Codec& codec, std::optional<double> min, std::optional<double> max) {
  const auto [lowest, highest] = codec.range();
  const long double slack = (highest - lowest) / 1000;
  const bool has_negatives = lowest < 0;
  const auto is_inside = [&, lowest = lowest, highest = highest](double limit) {
    return limit >= lowest - (has_negatives ? slack : 0) && limit <= highest + slack;
  };
  return is_inside(min.value_or(0)) && is_inside(max.value_or(0));
}

class LimitReader {
 public:
  LimitReader(Entry& entry, const Context& context)
      : entry_(entry), value_(entry.value), record_(entry.record), context_(context), numbers_(context.numbers) {}

  void read() {
    if (record_.has(Field::description)) value_.description = record_.text(Field::description);
    value_.label = record_.text(Field::label);
    if (entry_.is_gap || entry_.has_bad_type) return;
    read_cell(Field::range, [&](const std::string& text) { read_range(text); });
    read_cell(Field::min, [&](const std::string& text) { read_limit(text, value_.min); });
    read_cell(Field::max, [&](const std::string& text) { read_limit(text, value_.max); });
    read_cell(Field::choices, [&](const std::string& text) { read_choice_cell(text); });
    read_cell(Field::bit_names, [&](const std::string& text) { read_bit_names(text); });
    move_choices_out_of_unit();
    drop_bits_outside_type();
    number_repeated_bit_names();
    const Field place = record_.has(Field::max) ? Field::max : record_.has(Field::min) ? Field::min : Field::range;
    if (!attempt(entry_, place, Loss::cell, context_.findings, [&] { check_limits(); }))
      value_.min = value_.max = std::nullopt;
    const bool has_start = read_cell(Field::value, [&](const std::string& text) { read_start(text); });
    if (!has_start) entry_.start.clear();
    if (!has_start) attempt(entry_, place, Loss::row, context_.findings, [&] { start_in_range(); });
  }

 private:
  /// Whether the cell holds something, and that was read.
  template <typename Step>
  bool read_cell(Field field, Step step) {
    return record_.has(field) &&
           attempt(entry_, field, Loss::cell, context_.findings, [&] { step(record_.text(field)); });
  }

  void note(const std::string& text) { context_.findings.note(text, entry_.row()); }
  [[nodiscard]] bool is_number() const { return value_.codec.is_indivisible(); }

  /// "50", "50 Hz" or "1 (fast)"
  [[nodiscard]] std::optional<long double> number_in(const std::string& text) const {
    if (const auto plain = numbers_.number(text)) return plain;
    const std::string main = split_aside(text).main;
    return numbers_.number(split_unit(main).first);
  }

  void keep_as_remark(const std::string& text) {
    value_.description += (value_.description.empty() ? "" : "; ") + text;
  }

  long double engineering(long double number) {
    if (value_.codec.scale == 1) return number;
    const bool is_raw = context_.options.raw_values;
    context_.findings.basis(Aspect::limits, is_raw ? "--raw-values" : "assumed (--raw-values)",
                            is_raw ? "wire values" : "engineering units");
    return is_raw ? tidy(number * value_.codec.scale) : number;
  }

  void set_choices(std::vector<Choice> choices) {
    constexpr long double exact_in_double = 0x1p53L;
    for (Choice& choice : choices) {
      const long double number = engineering(static_cast<long double>(choice.number));
      if (number != std::floor(number) || std::abs(number) > exact_in_double || !value_.codec.fits(number))
        throw InputError(
            fmt::format("{} is not a whole number that this {} holds", exact_text(number), name_of(value_.codec.type)));
      choice.number = static_cast<std::int64_t>(number);
    }
    std::ranges::sort(choices, {}, &Choice::number);
    if (const auto twin = std::ranges::adjacent_find(choices, {}, &Choice::number); twin != choices.end())
      throw InputError(fmt::format("{} is listed twice", twin->number));
    value_.choices = std::move(choices);
  }

  /// Text that only looks like a list of choices is no error.
  bool try_choices(const std::string& text) {
    auto choices = is_number() && value_.codec.scale == 1 ? read_choices(text, false) : std::vector<Choice>{};
    if (choices.size() < 2) return false;
    try {
      set_choices(std::move(choices));
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  void read_range(const std::string& text) {
    if (const auto ends = is_number() ? numbers_.range(text) : std::nullopt) {
      value_.min = static_cast<double>(engineering((*ends)[0]));
      value_.max = static_cast<double>(engineering((*ends)[1]));
      const auto other = any_numbers.range(split_aside(text).aside);
      if (other && other != ends && value_.codec.scale == 1)
        context_.findings.doubt("the range is given in two units, so there may be a scale; it is taken as 1",
                                entry_.row());
    } else if (!try_choices(text)) {
      keep_as_remark(text);
      note("the range is neither LOW-HIGH nor a list of choices; it is kept in the description and not enforced");
    }
  }

  void read_limit(const std::string& text, std::optional<double>& limit) {
    if (!is_number()) return;
    const auto number = number_in(text);
    if (!number) throw CellError(cited(text) + " is not a number", "a limit must be a number");
    limit = static_cast<double>(engineering(*number));
  }

  void read_choice_cell(const std::string& text) {
    if (!is_number()) throw InputError(fmt::format("the type {} takes no enum", name_of(value_.codec.type)));
    auto choices = read_choices(text, record_.cell(Field::choices)->literal);
    if (choices.empty()) throw CellError(cited(text) + " is not a list", "expected a form such as 0=off; 1=on");
    set_choices(std::move(choices));
  }

  void read_bit_names(const std::string& text) {
    const auto named = read_choices(text, record_.cell(Field::bit_names)->literal);
    if (named.empty())
      throw CellError(cited(text) + " is not a list", "expected a form such as 0=door open; 7=fan stalled");
    std::map<unsigned, std::string> bits;
    for (const Choice& bit : named) bits[static_cast<unsigned>(std::clamp<std::int64_t>(bit.number, 0, 64))] = bit.name;
    value_.bits.clear();
    for (auto& [number, name] : bits) value_.bits.push_back({number, std::move(name)});
  }

  void drop_bits_outside_type() {
    const Codec& codec = value_.codec;
    const bool can_have_bits = is_integer(codec.type) && codec.scale == 1 && value_.choices.empty();
    const auto is_outside = [&](const NamedBit& bit) {
      return !can_have_bits || bit.number >= codec.words * 16U || bit.name.empty();
    };
    if (std::erase_if(value_.bits, is_outside) > 0)
      context_.findings.doubt("it has bits that its type cannot hold, and their names are left out", entry_.row());
  }

  void number_repeated_bit_names() {
    std::set<std::string> taken;
    for (NamedBit& bit : value_.bits) {
      while (!taken.insert(bit.name).second) bit.name += fmt::format(" (bit {})", bit.number);
    }
  }

  /// Some tables list a value's meanings where others have its unit.
  void move_choices_out_of_unit() {
    if (entry_.is_exported() || read_choices(value_.unit, false).size() < 2) return;
    keep_as_remark(std::exchange(value_.unit, {}));
  }

  void check_limits() {
    auto& min = value_.min;
    auto& max = value_.max;
    if (!std::isfinite(min.value_or(0)) || !std::isfinite(max.value_or(0))) throw InputError("a limit is too large");
    if (context_.options.raw_values && value_.codec.scale < 0) std::swap(min, max);
    if (min && max && *min > *max) throw CellError(fmt::format("min {} is above max {}", *min, *max), "check the row");
    if (entry_.is_exported() || !is_number()) return;
    if (min == 0 && max == 0) {
      min = max = std::nullopt;
      note("limits of 0 and 0 are taken as none");
    }
    if (!holds(value_.codec, min, max) && !context_.findings.has_questions()) explain_misfit();
  }

  /// A range that the type cannot hold shows that the sign, the width or the scale was misread.
  void explain_misfit() {
    Codec& codec = value_.codec;
    const bool sign_is_open =
        entry_.type_word ? entry_.type_word->any_sign && !record_.has(Field::sign) : !context_.options.type;
    Codec other_sign = codec;
    other_sign.type = with_sign(codec.type, codec.type == with_sign(codec.type, false));
    if (sign_is_open && holds(other_sign, value_.min, value_.max)) {
      codec = other_sign;
      return note("the sign of its type is taken from its range");
    }
    const std::string cause =
        fmt::format("{} with the scale {} cannot hold {}", name_of(codec.type), codec.scale, value_.accepted());
    Codec unscaled = codec;
    unscaled.scale = 1;
    if (!context_.options.raw_values && (holds(unscaled, value_.min, value_.max)))
      throw CellError(cause, "if limits are wire values, use --raw-values; else check --scale");
    throw CellError(cause, record_.has(Field::type)
                               ? "if the range is right, correct the type in the row or with --map-type"
                               : "give the type with --type");
  }

  /// 0, the first choice or the nearest limit.
  [[nodiscard]] std::optional<std::string> value_in_range() const {
    std::vector<long double> candidates{0};
    for (const Choice& choice : value_.choices) candidates.push_back(static_cast<long double>(choice.number));
    const double step = std::abs(value_.codec.scale);
    if (const auto min = value_.min; min && *min > 0) candidates.insert(candidates.end(), {*min, *min + step});
    if (const auto max = value_.max; max && *max < 0) candidates.insert(candidates.end(), {*max, *max - step});
    Bytes bytes(value_.codec.size());
    for (const long double candidate : candidates) {
      value_.codec.encode(candidate, bytes);
      const long double held = value_.codec.decode(bytes).value_or(0);
      if (value_.accepts(held)) return exact_text(held);
    }
    return std::nullopt;
  }

  /// A profile cannot start outside its own limits.
  void start_in_range() {
    if (!value_.readable || value_.accepts(0)) return;
    const auto start = value_in_range();
    if (!start)
      throw InputError(fmt::format("this {} cannot hold any of the allowed values, {}", name_of(value_.codec.type),
                                   value_.accepted()));
    entry_.start = *start;
    note("no value given and 0 is out of range, so it starts at a limit or its first choice");
  }

  void start_at(long double number) {
    const Codec& codec = value_.codec;
    entry_.start = exact_text(number);
    const long double held = codec.decode(value_.parse(entry_.start)).value_or(0);
    if (!codec.is_float() && tidy(held) != tidy(number)) note("the value is finer than the scale, and is rounded");
  }

  void read_start(const std::string& text) {
    value_.name = "this row";
    entry_.start = text;
    if (!is_number()) return static_cast<void>(value_.parse(text));
    if (const auto number = number_in(text)) return start_at(engineering(*number));
    for (const Choice& choice : value_.choices) {
      if (lower(choice.name) == lower(text)) return start_at(static_cast<long double>(choice.number));
    }
    // The formula is checked later. If it fails and is left out, this start takes its place.
    entry_.start = value_in_range().value_or("");
    entry_.formula = text;
  }

  Entry& entry_;
  Register& value_;
  const Record& record_;
  const Context& context_;
  const Numbers& numbers_;
};

}  // namespace

void read_limits(Entries& entries, const Context& context) {
  for (Entry& entry : entries) LimitReader(entry, context).read();
}

}  // namespace metersim::table
