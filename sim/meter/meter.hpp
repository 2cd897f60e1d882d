#pragma once

#include "sim/meter/values.hpp"
#include "sim/profile/load.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/framing.hpp"

namespace metersim {

/// How a meter can be reached at present.
struct Port {
  UnitId unit{};
  bool modbus = true;
  const Framing* framing = nullptr;    ///< Of Modbus on its serial port.
  std::optional<MeterAddress> dlt645;  ///< Empty while it is deaf to DL/T 645.
  LineSettings line;                   ///< Of Modbus, unless it speaks only DL/T 645.

  bool operator==(const Port&) const = default;
  /// A gateway passes Modbus TCP on in whatever framing the meter needs.
  [[nodiscard]] bool takes(const Framing& request) const {
    if (!request.is_modbus()) return dlt645.has_value();
    return modbus && (!request.is_serial() || request == *framing);
  }
};

/// How a user's setting acts.
enum class Assignment : std::uint8_t {
  hold,   ///< It stays until it is released or a master's write changes it.
  start,  ///< A counter or peak moves on from it. A switch or formula would undo it at once, and so is held.
  kept,   ///< As something that a master once wrote.
};

/// One meter: its values, and the port that its settings make.
class Meter {
 public:
  /// `unit` is its default unit id. Throws an InputError if the profile does not allow it. A `framing` overrides the
  /// profile's.
  Meter(ProfilePtr profile, UnitId unit, std::string id, Seed seed = {}, const Framing* framing = nullptr);

  [[nodiscard]] const Profile& profile() const { return *profile_; }
  [[nodiscard]] const ProfilePtr& shared_profile() const { return profile_; }
  /// "dw8@2", fixed at start.
  [[nodiscard]] const std::string& id() const { return id_; }
  [[nodiscard]] const Port& port() const { return port_; }
  [[nodiscard]] UnitId unit() const { return port_.unit; }
  [[nodiscard]] bool has_unit(UnitId id) const { return id == port_.unit || profile_->has_extra_unit(id); }
  [[nodiscard]] LineSettings line() const { return port_.line; }
  /// Whether it can make out a frame sent with these settings.
  [[nodiscard]] bool understands(const Framing& framing, const LineSettings& master) const;

  [[nodiscard]] const Values& values() const { return values_; }
  [[nodiscard]] ByteView contents(const Register& value) const { return values_.contents(value); }
  /// Rises with each write by a master.
  [[nodiscard]] std::uint64_t writes() const { return writes_; }
  /// The values that the latest of those stored, and that an effect or their own behaviour changed at once.
  [[nodiscard]] std::span<const Register* const> replaced() const { return replaced_; }

  Values::Progress advance_to(MeterTime time, std::uint64_t most_steps = UINT64_MAX) {
    return values_.advance_to(time, most_steps);
  }
  /// Applies settings at one instant. Throws an InputError for a cycle of formulas, and then changes nothing.
  void apply(std::span<const Setting> settings, Assignment how);
  /// Uses this line from now on, but for any part of it whose setting is held or has been written, now or later.
  void impose_line(const LineSettings& line);
  /// Takes the place of a meter with another version of the profile, and its id. See Values::take_over.
  void take_over(const Meter& old, std::vector<Loss>& lost);
  /// See Values::power_on.
  void power_on();
  /// As after a loss of power: it forgets its volatile values, peaks and switch states, but for those that are held.
  /// Writes that waited for a reboot act.
  void restart();
  /// Back to its defaults, at time 0.
  void reset();

 private:
  friend class Transaction;

  void restore(const Register& value);
  void settle();
  /// A written setting that needs a reboot counts only `at_start`.
  void follow_chosen_settings(bool at_start);
  [[nodiscard]] LineSettings line_of_settings() const;

  ProfilePtr profile_;
  std::string id_;
  UnitId default_unit_;
  Seed seed_;
  const Framing* framing_;
  Values values_;
  Port port_;
  LineSettings own_line_;  ///< What its settings say. The port differs where a line was imposed.
  std::uint64_t writes_ = 0;
  std::vector<const Register*> replaced_;
};

}  // namespace metersim
