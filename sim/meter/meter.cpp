#include "sim/meter/meter.hpp"

#include <algorithm>
#include <utility>

#include "sim/base/text.hpp"

namespace metersim {

Setting parse_setting(const Profile& profile, std::string_view name, std::string_view text) {
  const Register& value = profile[look_up(profile.names, name)];
  return {&value, value.parse(value.codec.is_text() ? text : trim(text))};
}

Meter::Meter(ProfilePtr profile, UnitId unit, std::string id)
    : profile_(std::move(profile)),
      id_(std::move(id)),
      unit_(unit),
      numbers_(profile_->values.size()),
      slots_(profile_->values.size()),
      image_(profile_->image_size) {
  for (const Register& value : profile_->values) store(value, value.initial);
  std::ranges::fill(slots_, Slot{.stale = true});
  settle();
}

void Meter::set_number(const Register& value, double number) {
  if (std::exchange(numbers_[index_of(value.id)], number) == number) return;
  for (const ValueId dependent : value.dependents) slots_[index_of(dependent)].stale = true;
}

void Meter::store(const Register& value, ByteView contents) {
  std::ranges::copy(contents, image_.begin() + value.offset);
  slots_[index_of(value.id)].held = true;
  set_number(value, static_cast<double>(value.codec.decode(contents).value_or(0)));
}

void Meter::settle() {
  for (const ValueId id : profile_->evaluation_order) {
    Slot& slot = slots_[index_of(id)];
    if (!std::exchange(slot.stale, false) || slot.held) continue;
    const Register& value = (*profile_)[id];
    set_number(value, value.formula.evaluate(numbers_));
    value.codec.encode(numbers_[index_of(id)], std::span(image_).subspan(value.offset, value.codec.size()));
  }
}

}  // namespace metersim
