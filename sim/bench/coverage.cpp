#include "sim/bench/coverage.hpp"

#include "sim/meter/touches.hpp"

namespace metersim {

Coverage::Use Coverage::Uses::of(const Meter& meter, const Register& value) const {
  if (profile == meter.shared_profile()) return counts[index_of(value.id)];
  const Register* before = profile ? profile->find(value.name) : nullptr;
  return before == nullptr ? Use{} : counts[index_of(before->id)];
}

void Coverage::Uses::follow(const Meter& meter) {
  if (profile == meter.shared_profile()) return;
  std::vector<Use> reordered;
  reordered.reserve(meter.profile().values.size());
  for (const Register& value : meter.profile().values) reordered.push_back(of(meter, value));
  *this = {meter.shared_profile(), std::move(reordered)};
}

void Coverage::observe(const Exchange& exchange) {
  for (const Meter* meter : exchange.answer.served_by) {
    Uses& uses = uses_[meter];
    uses.follow(*meter);
    for_each_touch(meter->profile(), *exchange.request.message, [&](const Touch& touch) {
      Use& use = uses.counts[index_of(touch.value->id)];
      ++(touch.is_write ? use.writes : use.reads);
      if (!touch.is_write) use.words_read |= touch.words;
    });
  }
}

Coverage::Use Coverage::use_of(const Meter& meter, const Register& value) const {
  const auto found = uses_.find(&meter);
  return found == uses_.end() ? Use{} : found->second.of(meter, value);
}

}  // namespace metersim
