#pragma once

#include "sim/base/time.hpp"
#include "sim/meter/setting.hpp"

namespace metersim {

/// Something of a meter's state that does not fit its new profile.
struct Loss {
  std::string text;
  bool is_lasting = false;  ///< A state file would have held it.
};

/// A meter's values, and how they move with time. Each is kept as a number, for formulas, and as register contents, so
/// that a read is a copy and what a master wrote comes back bit for bit.
///
/// Counters and formulas of time move in ticks, counted from the start, and switches change at their exact times.
/// Nothing depends on when advance_to() is called, so a jump ends in the same state as many small steps.
class Values {
 public:
  static constexpr Duration tick = std::chrono::milliseconds(100);

  /// `profile` must outlive it.
  Values(const Profile& profile, Seed seed);

  [[nodiscard]] ByteView contents(const Register& value) const {
    return ByteView(image_).subspan(value.offset, value.codec.size());
  }
  [[nodiscard]] std::span<const double> numbers() const { return numbers_; }
  [[nodiscard]] double number(ValueId id) const { return numbers_[index_of(id)]; }
  /// The user's override or bad data, or null.
  [[nodiscard]] const Setting* held(const Register& value) const;
  /// What the meter itself has, beneath any override.
  [[nodiscard]] Setting own(const Register& value) const;
  /// Whether it was stored since the start, and not restored since.
  [[nodiscard]] bool is_written(const Register& value) const { return slots_[index_of(value.id)].written; }
  /// Whether it belongs in a state file.
  [[nodiscard]] bool lasts(const Register& value) const {
    return !value.is_volatile && (value.is<Counter>() || is_written(value));
  }
  /// Whether formulas still see another number than its contents hold.
  [[nodiscard]] bool waits_for_reboot(const Register& value) const {
    return slots_[index_of(value.id)].waiting && held(value) == nullptr;
  }
  /// Whether time has to be lived through tick by tick.
  [[nodiscard]] bool is_varying() const { return varying_; }

  /// Whether the work of catching up can grow with the time that has passed: it is varying, or its counters steer.
  [[nodiscard]] bool lives_in_steps() const { return varying_ || (!profile_->counters.empty() && may_steer()); }
  /// See Formula::work().
  [[nodiscard]] std::uint64_t step_work() const;

  /// How far a catch-up came.
  struct Progress {
    MeterTime reached;
    std::uint64_t steps = 0;
  };
  /// Stops short of `time` once it has taken `most_steps`. Another call goes on from there.
  Progress advance_to(MeterTime time, std::uint64_t most_steps = UINT64_MAX) {
    if (time >= next_change_) return live_until(time, most_steps);
    now_ = std::max(now_, time);
    return {time};
  }

  // After any of these, call settle() before the next read.

  /// Takes the place of an override or a formula. A counter, peak or switch moves on from it.
  void store(const Register& value, ByteView contents, double number, bool written = true);
  void restore(const Register& value);
  /// Lets formulas go on seeing `active`, whatever was just stored, until activate().
  void defer(const Register& value, double active);
  void activate(const Register& value);
  /// Overrides a value until it is released or stored. Throws an InputError for a cycle, and then changes nothing.
  void hold(const Setting& setting);
  /// A counter or peak goes on from where it was held. Anything else is again what it was before.
  void release(const Register& value);
  /// Forgets the peaks and switch states that the defaults led to, so that starting values count from the beginning.
  void power_on();
  /// Goes on, at the same time, from the values of another version of the profile. Adds to `lost` what does not fit.
  void take_over(const Values& old, std::vector<Loss>& lost);
  /// Works out all that follows from what has changed.
  void settle();

 private:
  struct Slot {
    bool fixed : 1 = false;      ///< Its behaviour is set aside.
    bool stale : 1 = true;       ///< An input has changed.
    bool unencoded : 1 = false;  ///< Its contents lag behind its number.
    bool preset : 1 = false;     ///< It has been stored.
    bool written : 1 = false;
    bool masked : 1 = false;   ///< Bad data stands in the image.
    bool waiting : 1 = false;  ///< Its number lags behind its contents, until a reboot.
  };

  /// A counter has `base` at `since` and grows by `rate`. A switch has wanted to change since `since` and will at
  /// `due`.
  struct Timer {
    MeterTime since{};
    MeterTime due = MeterTime::max();
    double base = 0;
    double rate = 0;
  };

  struct Override {
    Setting setting;
    Setting beneath;
    bool was_fixed = false;
    MeterTime since{};
  };

  /// Bad data in the image, behind which the value lives on.
  struct Mask {
    Setting setting;
    Bytes good_contents;
  };

  // values.cpp
  [[nodiscard]] ByteView good_contents(const Register& value) const;
  std::span<std::uint8_t> good_contents(const Register& value);
  void drop_mask(const Register& value);
  void set_number(const Register& value, double number);
  void set_contents(const Register& value, ByteView contents, double number);
  [[nodiscard]] const Override* override_of(ValueId id) const;
  void drop_override(const Register& value);
  void reorder();
  void encode_changes();

  // values_reload.cpp
  /// Throws an InputError if it had a state that cannot go on.
  void take_over_state(const Values& old, const Register& before);

  // values_time.cpp
  [[nodiscard]] std::span<const ValueId> order() const {
    return own_order_.empty() ? profile_->evaluation_order : own_order_;
  }
  [[nodiscard]] Moment moment(const Register& value, MeterTime origin = {}) const;
  [[nodiscard]] double unwrapped_count(const Register& value, MeterTime time) const;
  [[nodiscard]] double evaluate(const Register& value, std::span<const double> numbers) const;
  [[nodiscard]] bool wants_to_change(const Register& value, std::span<const double> numbers) const;
  [[nodiscard]] bool steers_differently_at(MeterTime time) const;
  [[nodiscard]] MeterTime next_stop(MeterTime limit, std::uint64_t& steps) const;
  /// An override's formula may lead from any counter to a switch.
  [[nodiscard]] bool may_steer() const { return profile_->counters_steer || !own_order_.empty(); }
  void run_switch(const Register& value);
  void propagate();
  Progress live_until(MeterTime time, std::uint64_t most_steps);

  const Profile* profile_;
  Seed seed_;
  MeterTime now_{};
  MeterTime next_due_ = MeterTime::max();     ///< Of any switch.
  MeterTime next_change_ = MeterTime::max();  ///< Of anything.
  bool varying_ = false;
  bool counting_ = false;
  std::vector<double> numbers_;
  std::vector<Slot> slots_;
  std::vector<Timer> timers_;
  Bytes image_;
  std::vector<Override> overrides_;
  std::map<ValueId, Mask> masks_;
  std::vector<ValueId> own_order_;  ///< In place of the profile's, while an override has a formula.
};

}  // namespace metersim
