#include "sim/meter/setting.hpp"

#include <algorithm>

#include "sim/base/text.hpp"

namespace metersim {

Setting parse_setting(const Profile& profile, std::string_view name, std::string_view text) {
  const Register& value = profile[look_up(profile.names, name)];
  if (!value.codec.is_text()) text = trim(text);
  const auto number = parse_number(text);
  const bool is_label =
      std::ranges::any_of(value.choices, [&](const Choice& choice) { return lower(choice.name) == lower(text); });
  if (value.codec.is_indivisible() && !number && !is_label)
    return {.value = &value, .formula = Formula(text, profile.names)};
  Setting setting{&value, value.parse(text)};
  const bool exact = number && value.choices.empty() && (value.codec.is_float() || value.is<Counter>());
  setting.number = exact ? static_cast<double>(*number) : value.number_in(setting.contents);
  return setting;
}

}  // namespace metersim
