#include "sim/meter/values.hpp"

#include <algorithm>
#include <utility>

#include "sim/base/error.hpp"
#include "sim/profile/dependencies.hpp"

namespace metersim {

Values::Values(const Profile& profile, Seed seed)
    : profile_(&profile),
      seed_(seed),
      numbers_(profile.values.size()),
      slots_(profile.values.size()),
      timers_(profile.timer_count),
      image_(profile.image_size) {
  for (const Register& value : profile.values) restore(value);
  settle();
}

const Values::Override* Values::override_of(ValueId id) const {
  const auto found = std::ranges::find(overrides_, id, [](const Override& entry) { return entry.setting.value->id; });
  return found == overrides_.end() ? nullptr : &*found;
}

ByteView Values::good_contents(const Register& value) const {
  return slots_[index_of(value.id)].masked ? ByteView(masks_.at(value.id).good_contents) : contents(value);
}

std::span<std::uint8_t> Values::good_contents(const Register& value) {
  if (slots_[index_of(value.id)].masked) return masks_.at(value.id).good_contents;
  return std::span(image_).subspan(value.offset, value.codec.size());
}

void Values::drop_mask(const Register& value) {
  Slot& slot = slots_[index_of(value.id)];
  if (!slot.masked) return;
  std::ranges::copy(good_contents(value), image_.begin() + value.offset);
  masks_.erase(value.id);
  slot.masked = false;
}

const Setting* Values::held(const Register& value) const {
  if (slots_[index_of(value.id)].masked) return &masks_.at(value.id).setting;
  const Override* found = slots_[index_of(value.id)].fixed ? override_of(value.id) : nullptr;
  return found == nullptr ? nullptr : &found->setting;
}

Setting Values::own(const Register& value) const {
  if (const Override* found = override_of(value.id)) return found->beneath;
  return {&value, copy_of(good_contents(value)), number(value.id)};
}

void Values::set_number(const Register& value, double number) {
  if (std::exchange(numbers_[index_of(value.id)], number) == number) return;
  slots_[index_of(value.id)].unencoded = true;
  for (const ValueId dependent : value.dependents) slots_[index_of(dependent)].stale = true;
}

void Values::set_contents(const Register& value, ByteView contents, double number) {
  drop_mask(value);
  set_number(value, number);
  std::ranges::copy(contents, image_.begin() + value.offset);
  Slot& slot = slots_[index_of(value.id)];
  slot.stale = true;
  slot.unencoded = false;
  if (value.is<Counter>() || value.is<Switch>()) timers_[value.timer] = {.since = now_, .base = number};
}

void Values::drop_override(const Register& value) {
  const Override* found = override_of(value.id);
  if (found == nullptr) return;
  const bool had_formula = static_cast<bool>(found->setting.formula);
  overrides_.erase(overrides_.begin() + (found - overrides_.data()));
  if (had_formula) reorder();
}

void Values::store(const Register& value, ByteView contents, double number, bool written) {
  drop_override(value);
  set_contents(value, contents, number);
  Slot& slot = slots_[index_of(value.id)];
  slot.fixed = value.is<Formula>();
  slot.preset = true;
  slot.written = written;
  slot.waiting = false;
}

void Values::defer(const Register& value, double active) {
  Slot& slot = slots_[index_of(value.id)];
  slot.waiting = number(value.id) != active;
  set_number(value, active);
  slot.unencoded = false;
}

void Values::activate(const Register& value) {
  Slot& slot = slots_[index_of(value.id)];
  if (!slot.waiting) return;
  slot.waiting = false;
  for (Override& entry : overrides_) {
    if (entry.setting.value != &value) continue;
    entry.beneath.number = value.number_in(entry.beneath.contents);
    return;
  }
  set_number(value, value.number_in(good_contents(value)));
  slot.unencoded = false;
}

void Values::restore(const Register& value) {
  store(value, value.initial, value.number_in(value.initial), false);
  slots_[index_of(value.id)].fixed = false;
  slots_[index_of(value.id)].preset = false;
}

void Values::hold(const Setting& setting) {
  const Register& value = *setting.value;
  Slot& slot = slots_[index_of(value.id)];
  if (setting.is_bad_data) {
    masks_[value.id] = {setting, copy_of(good_contents(value))};
    slot.masked = true;
    std::ranges::copy(setting.contents, image_.begin() + value.offset);
    return;
  }
  const Override* old = override_of(value.id);
  const bool reordering = setting.formula || (old != nullptr && old->setting.formula);
  Override entry{setting, own(value), old == nullptr ? slot.fixed : old->was_fixed, now_};
  std::vector<Override> before = overrides_;
  std::erase_if(overrides_, [&](const Override& other) { return other.setting.value == &value; });
  overrides_.push_back(std::move(entry));
  try {
    if (reordering) reorder();
  } catch (const InputError&) {
    overrides_ = std::move(before);
    throw;
  }
  slot.fixed = true;
  drop_mask(value);
  if (!setting.formula) set_contents(value, setting.contents, setting.number);
}

void Values::release(const Register& value) {
  drop_mask(value);
  const Override* found = override_of(value.id);
  if (found == nullptr) return;
  const bool goes_on = value.is<Counter>() || value.is<Peak>();
  const Setting next = goes_on ? Setting{&value, copy_of(contents(value)), number(value.id)} : found->beneath;
  slots_[index_of(value.id)].fixed = found->was_fixed;
  drop_override(value);
  set_contents(value, next.contents, next.number);
}

void Values::power_on() {
  for (const Register& value : profile_->values) {
    const Slot& slot = slots_[index_of(value.id)];
    if ((value.is<Peak>() || value.is<Switch>()) && !slot.fixed && !slot.preset) restore(value);
  }
}

/// An override's inputs count on top of the value's own, so that releasing it can never close a cycle.
void Values::reorder() {
  std::vector<ValueId> order;
  if (std::ranges::any_of(overrides_, [](const Override& entry) { return static_cast<bool>(entry.setting.formula); })) {
    const Ordering ordering = order_by_inputs(*profile_, [this](const Register& value) {
      std::vector<ValueId> inputs = immediate_inputs(value);
      if (const Override* found = override_of(value.id)) {
        inputs.insert(inputs.end(), found->setting.formula.inputs().begin(), found->setting.formula.inputs().end());
      }
      return inputs;
    });
    if (!ordering.cycles.empty()) throw InputError(describe_cycle(*profile_, ordering.cycles.front()));
    std::ranges::copy_if(ordering.order, std::back_inserter(order), [this](ValueId id) {
      const Override* found = override_of(id);
      return (found != nullptr && found->setting.formula) ||
             !((*profile_)[id].only_stores() || (*profile_)[id].is<Counter>());
    });
  }
  own_order_ = std::move(order);
}

void Values::encode_changes() {
  for (const std::span<const ValueId> ids : {order(), std::span<const ValueId>(profile_->counters)}) {
    for (const ValueId id : ids) {
      if (!slots_[index_of(id)].unencoded) continue;
      slots_[index_of(id)].unencoded = false;
      const Register& value = (*profile_)[id];
      value.codec.encode(value.rolls_over ? value.codec.wrapped(number(id)) : number(id), good_contents(value));
    }
  }
}

void Values::settle() {
  propagate();
  encode_changes();
}

}  // namespace metersim
