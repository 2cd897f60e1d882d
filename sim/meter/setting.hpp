#pragma once

#include "sim/profile/profile.hpp"

namespace metersim {

/// A value for a meter as a user gave it, checked against the profile. With neither contents nor a formula, it stands
/// for releasing the value.
struct Setting {
  const Register* value = nullptr;
  Bytes contents;
  double number = 0;  ///< More exact than the contents, for a float or a counter.
  Formula formula;
};

/// Reads a number, text, date, label of an enumeration or formula. Throws an InputError.
Setting parse_setting(const Profile& profile, std::string_view name, std::string_view text);

}  // namespace metersim
