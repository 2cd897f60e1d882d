#include "harness/evidence/tracing.hpp"

#include <algorithm>
#include <cmath>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Candidates = std::vector<const OutputField*>;

/// Follows the values of one place.
class PlaceTracer {
 public:
  PlaceTracer(const OutputLayout& layout, const Transcript& run, const PlaceKey& key, Tracing& tracing)
      : layout_(layout), run_(run), key_(key), place_(layout.places().at(key)), tracing_(tracing) {}

  void add(const Sample& sample) {
    if (sample.shown->is_missing) return;
    const Candidates candidates = place_.fields_for(sample);
    const Candidates fields = narrowed_by_line(candidates, sample);
    if (add_sighting(sample, fields, candidates.size() > 1)) return;

    if (may_be_no_reading(sample, fields) || place_.follows_a_blank_cell(sample) || is_not_set_yet(sample)) return;
    const Stray stray{fields, key_.first, sample, after_turn_};
    if (!layout_.has_match() && place_.is_in_a_message(sample)) {
      tracing_.in_messages.push_back(stray);
      return;
    }
    const auto derived = std::ranges::find(fields, OutputField::Kind::derived, &OutputField::kind);
    if (derived != fields.end()) {
      tracing_.sightings.push_back({*derived, key_.first, sample});
      tracing_.unfamiliar.push_back(stray);
    } else if (sample.shown->number || fields.front()->ties.empty()) {
      tracing_.strays.push_back(stray);
    }
  }

 private:
  /// A field that is always 0 is the high word of a raw value, or a count of errors, which stays small.
  static bool may_be_no_reading(const Sample& sample, const Candidates& fields) {
    const bool is_small = sample.shown->number.value_or(Numeral{}).digits < 2;
    const auto could_show_it = [&](const OutputField* field) {
      return !field->is_judged() && (is_small || field->texts != std::set<std::string>{"0"});
    };
    return std::ranges::none_of(fields, &OutputField::is_judged) || std::ranges::any_of(fields, could_show_it);
  }

  /// Where an error takes the line of its value, each line still holds what it held in the clean run.
  [[nodiscard]] Candidates narrowed_by_line(const Candidates& candidates, const Sample& sample) const {
    const Printout& clean = layout_.clean_runs().front()->printout(key_.first);
    const bool is_in_step = !layout_.is_daemon() && clean.lines.size() == sample.printout->lines.size();
    if (candidates.size() < 2 || !is_in_step) return candidates;
    const auto line_of = [](const Sample& other) { return other.shown->line; };
    Candidates on_line;
    for (const OutputField* field : candidates) {
      if (std::ranges::binary_search(field->columns.front().samples, sample.shown->line, {}, line_of))
        on_line.push_back(field);
    }
    return on_line.empty() ? candidates : on_line;
  }

  bool add_sighting(const Sample& sample, const Candidates& fields, bool is_shared) {
    std::optional<Sighting> best;
    for (const OutputField* field : fields) {
      const auto sighting = sighting_in(*field, sample, is_shared);
      if (sighting && (!best || sighting->lag < best->lag)) best = sighting;
    }
    if (!best) return false;
    latest_[best->field] = *best;
    if (best->field->is_judged()) tracing_.sightings.push_back(*best);
    if (best->serving != nullptr) after_turn_ = best->serving->turn + 1;
    has_had_value_ = has_had_value_ || !sample.is_zero();
    return true;
  }

  [[nodiscard]] std::optional<Sighting> sighting_in(const OutputField& field, const Sample& sample,
                                                    bool is_shared) const {
    Sighting sighting{&field, key_.first, sample};
    if (field.texts.contains(sample.shown->text) || field.steady_texts.contains(sample.shown->text)) return sighting;
    for (const Tie& tie : field.ties) {
      // Others fitted the clean runs only because the values were small and positive.
      if (tie.rank > std::max(field.ties.front().rank, Tie::Rank::word)) continue;
      const auto found = tie.find_serving(run_, sample);
      if (!found) continue;
      const Quantity& quantity = *run_.quantity(tie.quantity);
      const std::size_t index = first_if_held(field, tie, sample, *found);
      sighting.tie = &tie;
      sighting.serving = &quantity.servings[index];
      const std::size_t turns = turns_before(sample, *sighting.serving);
      // In a list without labels, a value that comes one request late stands in the next one's place.
      const std::size_t shown_at = is_shared ? turns : servings_before(quantity, turns);
      const std::size_t served_at = (is_shared ? sighting.serving->turn : index) + 1;
      sighting.lag = shown_at - std::min(shown_at, served_at);
      return sighting;
    }
    sighting.lag = SIZE_MAX;
    return is_from_an_earlier_run(field, sample) ? std::optional(sighting) : std::nullopt;
  }

  /// A rounded number that is frozen matches a new serving now and then. It is the old one, if the reading was
  /// something else in between.
  [[nodiscard]] std::size_t first_if_held(const OutputField& field, const Tie& tie, const Sample& sample,
                                          std::size_t found) const {
    const auto latest = latest_.find(&field);
    if (latest == latest_.end() || latest->second.tie != &tie ||
        latest->second.sample.shown->text != sample.shown->text)
      return found;
    const Quantity& quantity = *run_.quantity(tie.quantity);
    const auto before = static_cast<std::size_t>(latest->second.serving - quantity.servings.data());
    const std::vector<double>& decoded = run_.decoded(quantity, tie.decoding);
    for (std::size_t i = before + 1; i < found; ++i) {
      if (!tie.explains(sample.shown->number.value_or(Numeral{}), decoded[i])) return before;
    }
    return found;
  }

  /// A master that is one reply behind finds that reply waiting, and prints it before its request has even been heard.
  /// So a request that follows an old value at once is taken to have come first.
  [[nodiscard]] std::size_t turns_before(const Sample& sample, const Serving& serving) const {
    const std::vector<Turn>& turns = run_.trial().turns;
    const TurnStamp& stamp = sample.stamp;
    if (key_.first == Source::probe) return stamp.earliest;
    const Duration age = stamp.at - turns[serving.turn].at;
    const Instant at_once = stamp.at + std::min<Duration>(age / 4, std::chrono::milliseconds(20));
    std::size_t count = stamp.earliest;
    while (count < turns.size() && turns[count].at < at_once) ++count;
    return count;
  }

  /// A master may keep its last values in a file of its own.
  [[nodiscard]] bool is_from_an_earlier_run(const OutputField& field, const Sample& sample) const {
    constexpr int telling_digits = 3;
    if (field.ties.empty() || sample.shown->number.value_or(Numeral{}).digits < telling_digits) return false;
    const auto ends_with_it = [&](const Column& column) {
      return !column.samples.empty() && column.samples.back().shown->text == sample.shown->text;
    };
    return std::ranges::any_of(field.columns, ends_with_it);
  }

  /// A daemon's gauge may show 0 until its first poll.
  [[nodiscard]] bool is_not_set_yet(const Sample& sample) const {
    if (!layout_.is_daemon() || has_had_value_ || !sample.is_zero()) return false;
    const auto clean = layout_.clean_runs().front()->samples(key_);
    return is_sampled(key_.first) || clean.front().is_zero();
  }

  const OutputLayout& layout_;
  const Transcript& run_;
  const PlaceKey& key_;
  const OutputPlace& place_;
  Tracing& tracing_;
  std::map<const OutputField*, Sighting> latest_;
  std::size_t after_turn_ = 0;
  bool has_had_value_ = false;
};

/// What the field would show for these registers, if they were its own.
bool would_show(const Tie& tie, const Quantity& own, const Quantity& other, const Serving& serving,
                const Numeral& number) {
  Serving taken = serving;
  if (own.codec && other.codec) {
    taken.number =
        static_cast<double>(own.codec->decode(ByteView(serving.contents).first(own.codec->size())).value_or(NAN));
  } else {
    taken.number = serving.number / other.resolution * own.resolution;
  }
  return tie.explains(number, decodings_of(own).at(tie.decoding).apply(own, taken));
}

/// Empty if it is not known.
std::string origin_of(const Stray& stray, const Tie& tie, const Quantity& own, const Transcript& run) {
  constexpr std::size_t most_tried = 50;
  const Numeral number = stray.sample.shown->number.value_or(Numeral{});
  if (number.digits < 2) return {};
  for (const auto& [name, other] : run.trial().quantities) {
    const auto shown = std::span(other.servings).first(servings_before(other, stray.sample.stamp.latest));
    for (const Serving& serving : shown.first(std::min(shown.size(), most_tried))) {
      if (!would_show(tie, own, other, serving, number)) continue;
      return serving.fate == Serving::Fate::forged ? ", from the faulty reply" : ", the value of " + name;
    }
  }
  return {};
}

/// The meter's value at the first read that the place has not shown yet, or else at the last. Nothing if it gave none.
std::optional<std::size_t> due_serving(const Stray& stray, const std::string& name, const Trial& trial) {
  std::optional<std::size_t> read;
  for (std::size_t turn = 0; turn < stray.sample.stamp.latest; ++turn) {
    if (std::ranges::count(trial.asks[trial.turns[turn].ask].quantities, name) == 0) continue;
    read = turn;
    if (turn >= stray.after_turn) break;
  }
  // The true value is the last serving of its turn.
  const Quantity& quantity = trial.quantities.at(name);
  const std::size_t end = read ? servings_before(quantity, *read + 1) : 0;
  return end > 0 && quantity.servings[end - 1].turn == read ? std::optional(end - 1) : std::nullopt;
}

constexpr std::size_t longest_quote = 40;

}  // namespace

Tracing trace(const OutputLayout& layout, const Transcript& run) {
  Tracing tracing;
  for (const auto& entry : layout.places()) {
    PlaceTracer tracer(layout, run, entry.first, tracing);
    for (const Sample& sample : run.samples(entry.first)) tracer.add(sample);
  }
  return tracing;
}

std::string describe(const Stray& stray, const Transcript& run) {
  const auto judged = std::ranges::find_if(stray.fields, &OutputField::is_judged);
  const OutputField& field = judged == stray.fields.end() ? *stray.fields.front() : **judged;
  const Shown& shown = *stray.sample.shown;
  const std::string got = shortened(shown.text, longest_quote);
  const Quantity* own = field.ties.empty() ? nullptr : run.quantity(field.name);
  const std::string origin = own == nullptr ? "" : origin_of(stray, field.ties.front(), *own, run);
  if (stray.fields.size() > 1)
    return fmt::format("got {}{}, which is not the reading expected at that place in the output", got, origin);

  const std::string name = field.name.empty() ? "" : shortened(field.name, longest_quote) + ": ";
  const std::set<std::string>& texts = field.steady_texts.empty() ? field.texts : field.steady_texts;
  if (field.ties.empty())
    return fmt::format("{}expected {}, got {}", name, shortened(*texts.begin(), longest_quote), got);
  const auto due = own == nullptr ? std::nullopt : due_serving(stray, field.name, run.trial());
  if (!due) return fmt::format("{}got {}{}, though the meter gave no value", name, got, origin);
  const Tie& tie = field.ties.front();
  const double expected =
      run.decoded(*own, tie.decoding)[*due] * tie.factor / shown.number.value_or(Numeral{}).multiple;
  const int digits = own->codec && own->codec->is_float() ? 7 : 10;
  return fmt::format("{}expected {}, got {}{}", name, format_number(expected, digits), got, origin);
}

}  // namespace metersim
