#include "harness/evidence/tie.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <set>

#include "harness/evidence/padding.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Rank = Tie::Rank;
using Columns = std::span<const Column>;

/// A free factor explains any one number, so the others must be precise.
constexpr int telling_digits = 4;

/// How much the numbers of a field can prove.
struct Weight {
  std::set<double> distinct;
  int most_digits = 0;
  double finest_step = HUGE_VAL;
  bool are_all_numbers = true;
  const Column* pivot_column = nullptr;
  const Sample* pivot = nullptr;  ///< The first of the most precise.
};

Weight weigh(Columns columns) {
  Weight weight;
  for (const Column& column : columns) {
    for (const Sample& sample : column.samples) {
      const std::optional<Numeral>& number = sample.shown->number;
      if (!number) weight.are_all_numbers = false;
      if (!number || !weight.distinct.insert(number->value).second) continue;
      weight.finest_step = std::min(weight.finest_step, number->step);
      if (number->digits <= weight.most_digits) continue;
      weight.most_digits = number->digits;
      weight.pivot_column = &column;
      weight.pivot = &sample;
    }
  }
  return weight;
}

/// The zeros that pad a rounded number prove nothing.
double telling_digits_of(const Numeral& number, const Tie& tie) {
  const double padding = tie.grain > number.step ? std::log10(tie.grain / number.step) : 0;
  return number.digits - padding;
}

/// The servings must come in the order of the samples. Only precise numbers may go back, as the tail of a log does.
bool fits_in_order(const Tie& tie, const Column& column, const Quantity& quantity) {
  const std::vector<double>& decoded = column.run->decoded(quantity, tie.decoding);
  std::size_t next = 0;
  for (const Sample& sample : column.samples) {
    const Numeral number = sample.shown->number.value_or(Numeral{});
    const std::size_t end = servings_before(quantity, sample.stamp.latest);
    while (next < end && !tie.explains(number, decoded[next])) ++next;
    if (next < end) continue;
    const bool is_precise = std::pow(10.0, telling_digits_of(number, tie) - 2) > static_cast<double>(end);
    const auto earlier = is_precise ? tie.find_serving(*column.run, sample) : std::nullopt;
    if (!earlier) return false;
    next = *earlier;
  }
  return true;
}

bool fits_as_it_is(const Tie& tie, Columns columns) {
  return std::ranges::all_of(columns, [&](const Column& column) {
    const Quantity* quantity = column.run->quantity(tie.quantity);
    return column.samples.empty() || (quantity != nullptr && fits_in_order(tie, column, *quantity));
  });
}

/// How unlikely it is that unrelated numbers would fit the quantity, as a power of ten. The first digit of a number
/// says little, and the more servings it could choose from, the less the others say.
double evidence_for(const Tie& tie, Columns columns) {
  double evidence = 0;
  for (const Column& column : columns) {
    const Quantity* quantity = column.run->quantity(tie.quantity);
    if (quantity == nullptr) continue;
    std::map<double, double> digits;
    for (const Sample& sample : column.samples) {
      if (const auto& number = sample.shown->number) digits[number->value] = telling_digits_of(*number, tie);
    }
    const double choices = static_cast<double>(quantity->servings.size()) / static_cast<double>(column.samples.size());
    for (const auto& entry : digits) evidence += std::max(0.0, entry.second - 0.5 - std::log10(std::max(1.0, choices)));
  }
  return evidence;
}

/// Also finds out how the master rounds. `grains` are from grains_of.
bool fits(Tie& tie, Columns columns, std::span<const double> grains = {}) {
  if (fits_as_it_is(tie, columns)) return true;
  tie.cuts_digits = true;
  if (fits_as_it_is(tie, columns)) return true;
  tie.cuts_digits = false;
  for (const double grain : grains) {
    tie.grain = grain;
    if (fits_as_it_is(tie, columns)) return true;
  }
  return false;
}

bool is_near(double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b); }

bool is_power_of_1000(double factor) { return is_near(factor, std::pow(1000.0, std::round(std::log10(factor) / 3))); }

Rank rank_of(const Decoding& decoding, double factor, bool is_wire) {
  if (decoding.kind == Decoding::Kind::word && is_wire) return Rank::word;
  if (!decoding.mistake.empty()) return Rank::mistake;
  return is_wire || is_power_of_1000(factor) ? Rank::plain : Rank::power_of_ten;
}

/// The servings that the pivot most likely shows: the one of its own number, or one of the latest.
std::set<std::size_t> likely_servings(const Weight& weight, const Quantity& quantity) {
  constexpr std::size_t reach = 8;
  const std::size_t end = servings_before(quantity, weight.pivot->stamp.latest);
  const auto own = static_cast<std::size_t>(weight.pivot - weight.pivot_column->samples.data());
  std::set<std::size_t> likely;
  for (std::size_t i = 0; i < std::min(end, reach); ++i) likely.insert({end - 1 - i, std::min(own + i, end - 1)});
  return likely;
}

bool has_always(const Quantity& quantity, double number) {
  return std::ranges::all_of(quantity.servings, [&](const Serving& serving) { return serving.number == number; });
}

bool is_steady(const std::string& name, Columns columns) {
  const Quantity* first = columns.front().run->quantity(name);
  return std::ranges::all_of(columns, [&](const Column& column) {
    const Quantity* quantity = column.run->quantity(name);
    return quantity != nullptr && first != nullptr && has_always(*quantity, first->servings.front().number);
  });
}

/// Whether a value stands after the quantity's name, a part of it, or its address.
bool is_named_by(const Shown& shown, const std::string& name, const Quantity& quantity) {
  const std::string_view own = std::string_view(name).substr(name.rfind(':') + 1);
  return std::ranges::any_of(shown.phrase, [&](const std::string& word) {
    if (const auto number = parse_integer(word)) return *number == quantity.address || *number - 1 == quantity.address;
    const std::string lowered = lower(word);
    return lowered == own || (word.size() > 2 && std::ranges::count(split(own, '_'), lowered) > 0);
  });
}

class TieSearch {
 public:
  /// `least_evidence` is what a plain tie needs, from evidence_for.
  TieSearch(Columns columns, double least_evidence)
      : columns_(columns),
        weight_(weigh(columns)),
        grains_(grains_of(weight_.distinct, weight_.finest_step)),
        least_evidence_(least_evidence) {}

  [[nodiscard]] const Weight& weight() const { return weight_; }

  /// Tries each power of ten, of the value or of the number on the wire, that would explain the pivot.
  void try_round_factors(const std::string& name, const Quantity& quantity) {
    constexpr double most_powers = 9;
    const std::vector<Decoding> all = decodings_of(quantity);
    for (std::size_t i = 0; i < all.size(); ++i) {
      std::set<double> factors;
      for (const double ratio : ratios(quantity, i)) {
        for (const double base : {1.0, 1 / quantity.resolution}) {
          const double power = std::round(std::log10(ratio / base));
          if (std::abs(power) <= most_powers) factors.insert(base * std::pow(10.0, power));
        }
      }
      for (const double factor : factors) {
        const bool is_wire = is_near(factor, 1 / quantity.resolution);
        if (offer({name, i, rank_of(all[i], factor, is_wire), factor, 0, is_wire})) break;
      }
    }
  }

  /// An integer division cuts the decimals off, and the format then prints zeros in their place.
  void try_dropped_decimals(const std::string& name, const Quantity& quantity) {
    if (grains_.empty()) return;
    for (const double ratio : ratios(quantity, 0)) {
      const double factor = std::pow(1000.0, std::round(std::log10(ratio) / 3));
      const Tie tie{
          .quantity = name, .rank = Rank::mistake, .factor = factor, .cuts_digits = true, .grain = grains_.front()};
      if (offer(tie)) return;
    }
  }

  void try_any_factor(const std::string& name, const Quantity& quantity) {
    const Numeral pivot = weight_.pivot->shown->number.value_or(Numeral{});
    for (const double ratio : ratios(quantity, 0)) {
      const bool is_plausible = ratio > 1e-9 && ratio < 1e9;
      if (is_plausible && offer({name, 0, Rank::any_factor, ratio, pivot.step / std::abs(pivot.value) + float_error}))
        return;
    }
  }

  std::vector<Tie> finish() {
    std::ranges::stable_sort(ties_, {}, &Tie::rank);
    return std::move(ties_);
  }

 private:
  [[nodiscard]] std::vector<double> ratios(const Quantity& quantity, std::size_t decoding) const {
    const std::vector<double>& decoded = weight_.pivot_column->run->decoded(quantity, decoding);
    std::vector<double> found;
    for (const std::size_t index : likely_servings(weight_, quantity)) {
      const double ratio = weight_.pivot->shown->number.value_or(Numeral{}).value / decoded[index];
      // With a negative scale, the number on the wire has the other sign.
      const bool has_possible_sign = ratio > 0 || (ratio < 0 && quantity.resolution < 0);
      if (has_possible_sign && std::isfinite(ratio)) found.push_back(ratio);
    }
    return found;
  }

  bool fits_columns(Tie& tie) const {
    if (tie.drops_decimals()) return fits_as_it_is(tie, columns_);
    // A free factor together with a coarse grain would fit nearly anything.
    if (tie.rank == Rank::any_factor) return fits(tie, columns_);
    return fits(tie, columns_, grains_);
  }

  bool offer(Tie tie) {
    // There are some hundred times as many unlikely explanations as plain ones.
    const double needed = least_evidence_ + (tie.rank == Rank::plain ? 0 : 2.5);
    tie.finest_step = weight_.finest_step;
    if (!fits_columns(tie) || evidence_for(tie, columns_) < needed) return false;
    ties_.push_back(std::move(tie));
    return true;
  }

  Columns columns_;
  Weight weight_;
  std::vector<double> grains_;
  double least_evidence_;
  std::vector<Tie> ties_;
};

/// For a field that always shows 0.00. Only its label can say which reading it should be.
std::vector<Tie> ties_of_vanished_value(Columns columns, const Weight& weight) {
  const Column& column = columns.front();
  const bool has_decimals = weight.finest_step < 1;
  const std::string name = column.samples.empty() ? "" : column.samples.front().shown->label;
  const Quantity* quantity = column.run->quantity(name);
  if (!has_decimals || quantity == nullptr || !quantity->is_reading) return {};
  Tie as_it_is{.quantity = name, .finest_step = weight.finest_step};
  if (fits(as_it_is, columns)) return {};
  as_it_is.decoding = decodings_of(*quantity).size() - 1;
  as_it_is.rank = Rank::mistake;
  return {as_it_is};
}

}  // namespace

bool Tie::explains(const Numeral& number, double decoded) const {
  // "0" from a master that otherwise prints 0.95 is no rounded value.
  const double printed_step = number.digits < 2 ? std::min(number.step, finest_step) : number.step;
  const double step = step_without_padding(number.value, printed_step, grain);
  const double expected = decoded * factor;
  const double error = std::abs(expected) * (float_error + factor_error) + factor * FLT_TRUE_MIN;
  return std::abs(number.value - expected) <= step * (cuts_digits ? 0.999 : 0.5) + error;
}

std::string_view Tie::mistake(const Decoding& own) const { return drops_decimals() ? "decimals dropped" : own.mistake; }

std::optional<std::size_t> Tie::find_serving(const Transcript& run, const Sample& sample) const {
  const Quantity* served = run.quantity(quantity);
  if (served == nullptr || !sample.shown->number) return std::nullopt;
  const std::vector<double>& decoded = run.decoded(*served, decoding);
  for (std::size_t index = servings_before(*served, sample.stamp.latest); index-- > 0;) {
    if (explains(*sample.shown->number, decoded[index]) && served->servings[index].fate != Serving::Fate::forged)
      return index;
  }
  return std::nullopt;
}

std::vector<Tie> find_ties(Columns columns, std::size_t rivals) {
  const std::size_t tries = rivals * columns.front().run->trial().quantities.size();
  TieSearch search(columns, 1 + std::log10(static_cast<double>(std::max<std::size_t>(tries, 1))));
  const Weight& weight = search.weight();
  if (weight.are_all_numbers && weight.distinct == std::set{0.0}) return ties_of_vanished_value(columns, weight);
  if (!weight.are_all_numbers || weight.distinct.size() < 2) return {};
  const auto& quantities = weight.pivot_column->run->trial().quantities;
  const auto moves = [&](const std::string& name) { return !is_steady(name, columns); };
  for (const auto& [name, quantity] : quantities) {
    if (moves(name)) search.try_round_factors(name, quantity);
  }
  std::vector<Tie> ties = search.finish();
  if (!ties.empty()) return ties;
  for (const auto& [name, quantity] : quantities) {
    if (moves(name)) search.try_dropped_decimals(name, quantity);
  }
  ties = search.finish();
  if (!ties.empty() || weight.distinct.size() < 3 || weight.most_digits < telling_digits) return ties;
  for (const auto& [name, quantity] : quantities) {
    if (moves(name)) search.try_any_factor(name, quantity);
  }
  return search.finish();
}

std::vector<Tie> find_steady_ties(Columns columns, SteadyRule rule) {
  const Weight weight = weigh(columns);
  if (!weight.are_all_numbers || weight.distinct.size() != 1 || columns.front().samples.empty()) return {};
  const Shown& shown = *columns.front().samples.front().shown;
  const bool is_telling = weight.most_digits >= 3 || (weight.most_digits > 0 && weight.finest_step < 1);
  std::vector<Tie> ties;
  for (const auto& [name, quantity] : columns.front().run->trial().quantities) {
    if (!quantity.text.empty() || !is_steady(name, columns)) continue;
    const bool is_picked = rule == SteadyRule::any || is_named_by(shown, name, quantity);
    const bool counts = quantity.is_reading ? is_telling || is_picked : rule != SteadyRule::readings && is_picked;
    if (!counts) continue;
    const double wire = 1 / quantity.resolution;
    for (const double factor : {1.0, wire, 0.001, 1000.0}) {
      Tie tie{.quantity = name, .factor = factor, .is_wire = factor == wire, .finest_step = weight.finest_step};
      const bool is_rounded_away = shown.number.value_or(Numeral{}).digits < 2 && factor != 1 && factor != wire;
      if (is_rounded_away || !fits(tie, columns)) continue;
      ties.push_back(tie);
      break;
    }
  }
  return ties;
}

}  // namespace metersim
