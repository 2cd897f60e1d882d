#pragma once

#include "sim/profile/load.hpp"

namespace metersim {

/// A value for a meter as a user gave it, checked against the profile, so that applying it cannot fail.
struct Setting {
  const Register* value = nullptr;
  Bytes contents;
};

/// Throws an InputError for an unknown name or a value that does not fit.
Setting parse_setting(const Profile& profile, std::string_view name, std::string_view text);

/// The state of one meter. Each value is kept as a number, for formulas, and as register contents, so that a read is a
/// copy and what a master wrote comes back bit for bit.
class Meter {
 public:
  Meter(ProfilePtr profile, UnitId unit, std::string id);

  [[nodiscard]] const Profile& profile() const { return *profile_; }
  /// "dw8@2", fixed at start.
  [[nodiscard]] const std::string& id() const { return id_; }
  [[nodiscard]] UnitId unit() const { return unit_; }
  [[nodiscard]] LineSettings line() const { return profile_->line; }

  [[nodiscard]] ByteView contents(const Register& value) const {
    return ByteView(image_).subspan(value.offset, value.codec.size());
  }

  /// Stores what a master wrote, in place of any formula. Call settle() after the last value of a request.
  void store(const Register& value, ByteView contents);
  /// Works out the formulas whose inputs have changed.
  void settle();

 private:
  struct Slot {
    bool held = false;   ///< Its formula is overridden.
    bool stale = false;  ///< An input has changed.
  };

  void set_number(const Register& value, double number);

  ProfilePtr profile_;
  std::string id_;
  UnitId unit_;
  std::vector<double> numbers_;
  std::vector<Slot> slots_;
  Bytes image_;
};

}  // namespace metersim
