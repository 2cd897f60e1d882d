#include "sim/meter/setting.hpp"

#include <algorithm>
#include <limits>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

constexpr std::string_view raw_prefix = "raw:";

/// "raw:7FFFFFFF" for two words.
std::string raw_example(const Codec& codec) { return "raw:7F" + std::string(codec.size() * 2 - 2, 'F'); }

Bytes raw_contents(const Register& value, std::string_view digits) {
  if (!value.table) throw InputError(value.name + " is a variable, not a register, so it takes no raw: value");
  if (value.codec.type == Type::bit) throw InputError(value.name + " is a bit; give 0 or 1");
  digits = trim(digits);
  if (digits.starts_with("0x")) digits.remove_prefix(2);
  const auto contents = parse_hex(digits);
  if (contents && contents->size() == value.codec.size()) return *contents;
  throw InputError(fmt::format("{} has {}, so raw: takes {} hex digits, as in {}", value.name,
                               counted(value.codec.words, "word"), value.codec.size() * 2, raw_example(value.codec)));
}

std::optional<double> not_finite_number(std::string_view word) {
  if (word == "nan") return std::numeric_limits<double>::quiet_NaN();
  const double sign = word.starts_with('-') ? -1 : 1;
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  if (word == "inf" || word == "infinity") return sign * std::numeric_limits<double>::infinity();
  return std::nullopt;
}

/// Nothing unless the text asks for bad data.
std::optional<Bytes> bad_data_in(const Profile& profile, const Register& value, std::string_view text) {
  const std::string word = lower(text);
  if (word.starts_with(raw_prefix)) return raw_contents(value, std::string_view(word).substr(raw_prefix.size()));
  const bool means_something_else = value.codec.is_text() || profile.find(text) != nullptr;
  const auto number = means_something_else ? std::nullopt : not_finite_number(word);
  if (!number) return std::nullopt;
  if (value.codec.is_float()) return value.codec.encode_not_finite(*number);
  throw InputError(fmt::format("{} has the type {}, and only a float can be {}; give its raw contents, as in {}={}",
                               value.name, name_of(value.codec.type), word, value.name, raw_example(value.codec)));
}

}  // namespace

Setting parse_setting(const Profile& profile, std::string_view name, std::string_view text) {
  const Register& value = profile[look_up(profile.names, name)];
  if (!value.codec.is_text()) text = trim(text);
  Setting setting{.value = &value, .text = std::string(text)};
  const bool is_label =
      std::ranges::any_of(value.choices, [&](const Choice& choice) { return lower(choice.name) == lower(text); });
  if (auto contents = is_label ? std::nullopt : bad_data_in(profile, value, text)) {
    setting.contents = std::move(*contents);
    setting.is_bad_data = true;
    return setting;
  }
  const auto number = parse_number(text);
  if (value.codec.is_indivisible() && !number && !is_label) {
    setting.formula = Formula(text, profile.names);
    return setting;
  }
  setting.contents = value.parse(text);
  const bool exact = number && value.choices.empty() && (value.codec.is_float() || value.is<Counter>());
  setting.number = exact ? static_cast<double>(*number) : value.number_in(setting.contents);
  return setting;
}

}  // namespace metersim
