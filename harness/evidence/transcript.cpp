#include "harness/evidence/transcript.hpp"

#include <algorithm>

namespace metersim {

std::set<std::string> texts_in(std::span<const Sample> samples) {
  std::set<std::string> texts;
  for (const Sample& sample : samples) texts.insert(sample.shown->text);
  return texts;
}

Transcript::Transcript(const Trial& trial, const Notations& notations, const Regex* match)
    : trial_(trial), notations_(notations), is_whole_(match == nullptr) {
  for (std::size_t i = 0; i < printouts_.size(); ++i) {
    const Output& output = trial.outputs.at(i);
    const Printout& printout = printouts_.at(i) = scan(output.text, notations.at(i), match);
    for (const Shown& shown : printout.values) {
      const auto stamp = std::ranges::lower_bound(output.stamps, printout.lines[shown.line].end, {}, &TurnStamp::end);
      const TurnStamp at_the_end{.earliest = trial.turns.size(), .latest = trial.turns.size(), .at = trial.ended_at};
      places_[{static_cast<Source>(i), shown.place}].push_back(
          {&shown, &printout, stamp == output.stamps.end() ? at_the_end : *stamp});
    }
  }
}

std::span<const Sample> Transcript::samples(const PlaceKey& place) const {
  const auto found = places_.find(place);
  return found == places_.end() ? std::span<const Sample>() : found->second;
}

const Transcript& Transcript::whole() const {
  if (is_whole_) return *this;
  if (!whole_) whole_ = std::make_unique<Transcript>(trial_, notations_, nullptr);
  return *whole_;
}

const Quantity* Transcript::quantity(const std::string& name) const {
  const auto found = trial_.quantities.find(name);
  return found == trial_.quantities.end() ? nullptr : &found->second;
}

const std::vector<double>& Transcript::decoded(const Quantity& quantity, std::size_t decoding) const {
  const auto [entry, is_new] = decoded_.try_emplace({&quantity, decoding});
  if (!is_new) return entry->second;
  const Decoding how = decodings_of(quantity).at(decoding);
  for (const Serving& serving : quantity.servings) entry->second.push_back(how.apply(quantity, serving));
  return entry->second;
}

std::size_t servings_before(const Quantity& quantity, std::size_t turn) {
  const auto end = std::ranges::lower_bound(quantity.servings, turn, {}, &Serving::turn);
  return static_cast<std::size_t>(end - quantity.servings.begin());
}

}  // namespace metersim
