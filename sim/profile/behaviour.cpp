#include "sim/profile/behaviour.hpp"

#include <algorithm>

namespace metersim {

std::vector<const Formula*> formulas_of(const Behaviour& behaviour) {
  std::vector<const Formula*> formulas;
  if (const auto* formula = std::get_if<Formula>(&behaviour)) formulas = {formula};
  if (const auto* counter = std::get_if<Counter>(&behaviour)) formulas = {&counter->rate};
  if (const auto* peak = std::get_if<Peak>(&behaviour)) formulas = {&peak->of};
  if (const auto* relay = std::get_if<Switch>(&behaviour)) {
    formulas = {&relay->on, &relay->off, &relay->on_delay, &relay->off_delay};
  }
  std::erase_if(formulas, [](const Formula* formula) { return !*formula; });
  return formulas;
}

const Dlt645Item* Dlt645Rules::find(std::uint32_t identifier) const {
  const auto found = std::ranges::find(items, identifier, &Dlt645Item::identifier);
  return found == items.end() ? nullptr : &*found;
}

}  // namespace metersim
