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
  /// The contents are bad data for masters to read. The value lives on behind them.
  bool is_bad_data = false;
  std::string text;  ///< As it was given, so that it can be read again for another profile.
};

/// Reads a number, text, date, label of an enumeration, formula, nan, inf or raw:HEX. Throws an InputError.
Setting parse_setting(const Profile& profile, std::string_view name, std::string_view text);

}  // namespace metersim
