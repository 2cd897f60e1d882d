#include "harness/evidence/padding.hpp"

#include <algorithm>
#include <cmath>

namespace metersim {
namespace {

bool is_multiple(double value, double grain) {
  return std::abs(std::remainder(value, grain)) <= std::abs(value) * float_error;
}

}  // namespace

std::vector<double> grains_of(const std::set<double>& values, double printed_step) {
  constexpr double most_padding = 1e9;
  const auto suits_all = [&](double grain) {
    return std::ranges::all_of(values, [grain](double value) { return is_multiple(value, grain); });
  };
  double decimal = printed_step;
  while (decimal < printed_step * most_padding && suits_all(decimal * 10)) decimal *= 10;
  std::vector<double> grains;
  if (decimal > printed_step) grains.push_back(decimal);
  if (suits_all(decimal * 5)) grains.push_back(decimal * 5);
  return grains;
}

double step_without_padding(double value, double printed_step, double grain) {
  if (grain <= printed_step) return printed_step;
  if (is_multiple(value, grain)) return grain;
  double step = printed_step;
  while (step * 10 < grain && is_multiple(value, step * 10)) step *= 10;
  return step;
}

}  // namespace metersim
