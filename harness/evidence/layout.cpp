#include "harness/evidence/layout.hpp"

#include <algorithm>

namespace metersim {
namespace {

using FieldKind = OutputField::Kind;

Notations all_in(Notation notation) {
  Notations all{};
  all.fill(notation);
  return all;
}

/// Whether some output could mean something else in another notation than the plain one.
bool has_ambiguous_numbers(std::span<const Trial> trials) {
  static const Regex group_mark(R"(\d(,|'|\x{A0}|\x{202F})\d)");
  const auto is_ambiguous = [](const Output& output) { return group_mark.find(output.text).has_value(); };
  return std::ranges::any_of(trials,
                             [&](const Trial& trial) { return std::ranges::any_of(trial.outputs, is_ambiguous); });
}

bool shows_nothing_judged(const std::pair<const PlaceKey, OutputPlace>& entry) {
  return std::ranges::none_of(entry.second.fields, &OutputField::is_judged);
}

bool is_right_value(const Tie& tie) { return tie.rank != Tie::Rank::word && tie.rank != Tie::Rank::mistake; }

}  // namespace

OutputLayout::OutputLayout(std::vector<Trial> clean, std::optional<Regex> match, bool is_daemon)
    : trials_(std::move(clean)), match_(std::move(match)) {
  lesson_.is_daemon = is_daemon;
  const auto is_reading = [](const auto& entry) { return entry.second.is_reading; };
  if (std::ranges::none_of(trials_.front().quantities, is_reading))
    lesson_.steady_rule = match_ ? SteadyRule::any : SteadyRule::named;

  Notations best = all_in(Notation::plain);
  std::array<std::size_t, source_names.size()> most_digits{};
  const bool is_ambiguous = has_ambiguous_numbers(trials_);
  for (const Notation notation : {Notation::plain, Notation::grouped, Notation::decimal_comma}) {
    if (notation != Notation::plain && !is_ambiguous) break;
    learn(all_in(notation));
    for (std::size_t i = 0; i < best.size(); ++i) {
      const std::size_t digits = digits_tied(static_cast<Source>(i));
      if (digits > most_digits.at(i)) best.at(i) = notation;
      most_digits.at(i) = std::max(most_digits.at(i), digits);
    }
  }
  if (best != notations_) learn(best);
  if (places_.empty()) learn(all_in(Notation::bare_hex));
  if (places_.empty()) learn(best);
  drop_debug_fields();
}

void OutputLayout::learn(const Notations& chosen) {
  places_.clear();
  transcripts_.clear();
  lesson_.runs.clear();
  notations_ = chosen;
  for (const Trial& trial : trials_)
    lesson_.runs.push_back(&transcripts_.emplace_back(trial, notations_, match_ ? &*match_ : nullptr));
  for (const auto& entry : transcripts_.front().places()) {
    const PlaceKey& key = entry.first;
    OutputPlace& place = places_[key];
    place.fields = learn_fields(key, lesson_, notations_.at(static_cast<std::size_t>(key.first)));
    if (shows_nothing_judged(*places_.find(key))) continue;
    for (const Transcript& run : transcripts_) {
      for (const Sample& sample : run.samples(key)) place.learn_surroundings(sample);
    }
  }
  std::erase_if(places_, shows_nothing_judged);
}

std::size_t OutputLayout::digits_tied(Source source) const {
  std::size_t digits = 0;
  for (const auto& [key, place] : places_) {
    for (const OutputField& field : place.fields) {
      if (key.first != source || field.ties.empty() || field.ties.front().rank == Tie::Rank::any_factor) continue;
      for (const Sample& sample : field.columns.front().samples)
        digits += static_cast<std::size_t>(sample.shown->number.value_or(Numeral{}).digits);
    }
  }
  return digits;
}

/// A master that shows a reading properly may also log its raw registers, before it has checked the reply.
void OutputLayout::drop_debug_fields() {
  std::set<std::string> scaled;
  std::set<std::pair<Source, std::string>> shown_rightly;
  for (const auto& [key, place] : places_) {
    for (const OutputField& field : place.fields) {
      if (field.ties.empty() || !is_right_value(field.ties.front())) continue;
      shown_rightly.emplace(key.first, field.name);
      if (!field.ties.front().is_wire) scaled.insert(field.name);
    }
  }
  for (auto& [key, place] : places_) {
    for (OutputField& field : place.fields) {
      if (field.ties.empty()) continue;
      const Tie& tie = field.ties.front();
      const bool is_raw_copy = tie.is_wire && scaled.contains(field.name);
      const bool is_other_view = !is_right_value(tie) && shown_rightly.contains({key.first, field.name});
      if (is_raw_copy || is_other_view) field = {.marks = field.marks, .columns = field.columns};
    }
  }
  std::erase_if(places_, shows_nothing_judged);
}

bool OutputLayout::has_field(FieldKind kind) const {
  const auto has_it = [kind](const auto& entry) {
    return std::ranges::count(entry.second.fields, kind, &OutputField::kind) > 0;
  };
  return std::ranges::any_of(places_, has_it);
}

Transcript OutputLayout::read(const Trial& trial, std::optional<Notation> notation) const {
  return {trial, notation ? all_in(*notation) : notations_, match_ ? &*match_ : nullptr};
}

void OutputLayout::learn_steady_texts(std::span<const Trial> steady) {
  const Transcript first = read(steady.front());
  const Transcript last = read(steady.back());
  for (auto& [key, place] : places_) {
    const std::set<std::string> texts = texts_in(first.samples(key));
    const bool repeats = !texts.empty() && texts == texts_in(last.samples(key));
    for (OutputField& field : place.fields) {
      if (field.kind != FieldKind::derived) continue;
      field.steady_texts = texts;
      if (!repeats) field.kind = FieldKind::other;
    }
  }
  std::erase_if(places_, shows_nothing_judged);
}

}  // namespace metersim
