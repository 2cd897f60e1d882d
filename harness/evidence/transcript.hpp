#pragma once

#include <set>

#include "harness/evidence/decoding.hpp"
#include "harness/output/printout.hpp"

namespace metersim {

using Notations = std::array<Notation, source_names.size()>;

/// A shown value, with where and when it was shown.
struct Sample {
  const Shown* shown = nullptr;
  const Printout* printout = nullptr;
  TurnStamp stamp;

  [[nodiscard]] bool is_zero() const { return shown->number && shown->number->value == 0; }
};

std::set<std::string> texts_in(std::span<const Sample> samples);

/// A place in one of a master's outputs.
using PlaceKey = std::pair<Source, std::string>;

/// A trial with its output taken apart. The trial must outlive it.
class Transcript {
 public:
  Transcript(const Trial& trial, const Notations& notations, const Regex* match);
  Transcript(const Transcript&) = delete;
  Transcript& operator=(const Transcript&) = delete;

  [[nodiscard]] const Trial& trial() const { return trial_; }
  [[nodiscard]] const Printout& printout(Source source) const {
    return printouts_.at(static_cast<std::size_t>(source));
  }
  [[nodiscard]] const std::map<PlaceKey, std::vector<Sample>>& places() const { return places_; }
  /// Empty for a place that it does not have.
  [[nodiscard]] std::span<const Sample> samples(const PlaceKey& place) const;

  /// With what --match leaves out. Without --match that is itself, and nothing is scanned again.
  [[nodiscard]] const Transcript& whole() const;

  /// Null if it was not read in this trial.
  [[nodiscard]] const Quantity* quantity(const std::string& name) const;
  /// What each of its servings gives under decodings_of(quantity)[decoding].
  [[nodiscard]] const std::vector<double>& decoded(const Quantity& quantity, std::size_t decoding) const;

 private:
  const Trial& trial_;
  Notations notations_;
  bool is_whole_;
  mutable std::unique_ptr<Transcript> whole_;
  std::array<Printout, source_names.size()> printouts_;
  std::map<PlaceKey, std::vector<Sample>> places_;
  mutable std::map<std::pair<const Quantity*, std::size_t>, std::vector<double>> decoded_;
};

/// How many of a quantity's servings came before that turn.
std::size_t servings_before(const Quantity& quantity, std::size_t turn);

}  // namespace metersim
