// The part of Values that carries a meter's state over to another version of its profile.

#include "sim/base/format.hpp"
#include "sim/meter/values.hpp"

namespace metersim {
namespace {

/// The same engineering value in a register that may have another type or scale. Throws an InputError.
Bytes converted(const Register& before, ByteView contents, const Register& value) {
  const bool has_same_form = value.codec == before.codec;
  Bytes result = has_same_form ? copy_of(contents) : value.codec.parse(before.codec.format(contents));
  const bool was_in_range = before.accepts(before.number_in(contents));  // A meter may go past its own limits.
  if (was_in_range && !value.accepts(value.number_in(result))) throw InputError("it now takes " + value.accepted());
  return result;
}

bool moves_by_itself(const Register& value) { return value.is<Counter>() || value.is<Peak>() || value.is<Switch>(); }

}  // namespace

void Values::take_over_state(const Values& old, const Register& before) {
  const Slot& old_slot = old.slots_[index_of(before.id)];
  if (!old_slot.written && !moves_by_itself(before)) return;
  const Register* found = profile_->find(before.name);
  if (found == nullptr) throw InputError("the profile no longer has it");
  const Register& value = *found;
  if (value.behaviour.index() != before.behaviour.index()) throw InputError("its kind of behaviour has changed");
  // Whoever edits the value that a counter starts from wants to see it.
  const bool has_same_start = value.number_in(value.initial) == before.number_in(before.initial);
  if (!old_slot.written && !has_same_start) throw InputError("its starting value was edited");

  const Setting own = old.own(before);
  const Bytes contents = converted(before, own.contents, value);
  store(value, contents, moves_by_itself(value) ? own.number : value.number_in(contents), old_slot.written);
  slots_[index_of(value.id)].preset = old_slot.preset;
  if (old_slot.waiting && value.after_reboot) defer(value, own.number);
  const bool has_running_timer = (value.is<Counter>() || value.is<Switch>()) && !old_slot.fixed;
  if (has_running_timer) timers_[value.timer] = old.timers_[before.timer];
}

void Values::take_over(const Values& old, std::vector<Loss>& lost) {
  now_ = old.now_;
  for (const Register& value : profile_->values) {
    release(value);
    if (value.is<Counter>() || value.is<Switch>()) timers_[value.timer] = {.since = now_, .base = number(value.id)};
    slots_[index_of(value.id)].stale = true;
  }
  for (const Register& before : old.profile_->values) {
    try {
      take_over_state(old, before);
    } catch (const InputError& error) {
      const std::string shown = before.show(old.own(before).contents);
      lost.push_back({fmt::format("{}={} is dropped: {}", before.name, shown, error.what()), old.lasts(before)});
    }
  }
  const auto hold_again = [&](const Setting& setting) {
    try {
      hold(parse_setting(*profile_, setting.value->name, setting.text));
      return true;
    } catch (const InputError& error) {
      lost.push_back({fmt::format("{}={} is no longer held: {}", setting.value->name, setting.text, error.what())});
      return false;
    }
  };
  for (const Override& entry : old.overrides_) {
    if (hold_again(entry.setting) && !overrides_.empty()) overrides_.back().since = entry.since;
  }
  for (const auto& [id, mask] : old.masks_) hold_again(mask.setting);
}

}  // namespace metersim
