#include "harness/evidence/misread.hpp"

#include <algorithm>
#include <cmath>

#include "harness/evidence/tracing.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// "a, b, c and 4 more"
std::string first_few(const std::vector<std::string>& names) {
  constexpr std::size_t most = 3;
  if (names.size() <= most + 1) return join(names, ", ");
  return fmt::format("{} and {} more", join({names.begin(), names.begin() + most}, ", "), names.size() - most);
}

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

/// Checks each reading of one healthy run.
class ReadingCheck {
 public:
  ReadingCheck(const OutputLayout& layout, const Transcript& run) : layout_(layout), run_(run) {}

  void look_at_clean_run() {
    for (const Sighting& sighting : trace(layout_, run_).sightings) {
      if (sighting.tie != nullptr && sighting.field->kind == OutputField::Kind::moving) look_at(sighting);
    }
  }

  void look_at_unusual_run() {
    const Tracing tracing = trace(layout_, run_);
    numbers_ = tracing.sightings.size();
    for (const Sighting& sighting : tracing.sightings) {
      if (sighting.tie != nullptr && is_unusual(sighting) && !is_misread_as_usual(*sighting.field)) look_at(sighting);
    }
    for (const Stray& stray : tracing.strays) {
      const auto is_misread = [](const OutputField* field) { return is_misread_as_usual(*field); };
      if (std::ranges::none_of(stray.fields, is_misread)) look_at(stray);
    }
  }

  [[nodiscard]] bool has_found_mistakes() const { return !misread_.empty(); }
  [[nodiscard]] std::size_t numbers_explained() const { return numbers_; }

  [[nodiscard]] Judgement judgement() const {
    if (misread_.size() == 1) return {Verdict::misread, first_mistake_};
    if (!misread_.empty())
      return {Verdict::misread, first_mistake_ + "; also " + first_few({misread_.begin() + 1, misread_.end()})};
    if (right_.empty()) return {Verdict::not_applicable, "the master shows no such reading"};
    return {Verdict::read_correctly, first_few(right_)};
  }

 private:
  static bool is_misread_as_usual(const OutputField& field) {
    return !field.ties.empty() && field.ties.front().rank == Tie::Rank::mistake;
  }

  [[nodiscard]] bool is_unusual(const Sighting& sighting) const {
    const Quantity* clean = layout_.clean_runs().front()->quantity(sighting.tie->quantity);
    const double usual = clean == nullptr ? 0 : clean->servings.front().number;
    const double number = sighting.serving->number;
    return number * usual < 0 || std::abs(number) > 2 * std::abs(usual);
  }

  void look_at(const Sighting& sighting) { note(*sighting.tie, *sighting.serving, sighting.source, sighting.sample); }

  void look_at(const Stray& stray) {
    for (const OutputField* field : stray.fields) {
      const Quantity* quantity = field->ties.empty() ? nullptr : run_.quantity(field->name);
      const std::size_t decodings = quantity == nullptr ? 0 : decodings_of(*quantity).size();
      // Many mistakes can give 0, so only the last, which says no more than that, is named.
      for (std::size_t i = stray.sample.is_zero() && decodings > 0 ? decodings - 1 : 0; i < decodings; ++i) {
        Tie tie = field->ties.front();
        tie.decoding = i;
        const auto index = tie.find_serving(run_, stray.sample);
        if (!index) continue;
        if (shows_the_sign_otherwise(stray, tie, *quantity)) return add_once(right_, tie.quantity);
        return note(tie, quantity->servings[*index], stray.source, stray.sample);
      }
    }
    if (misread_.empty()) first_mistake_ = describe(stray, run_);
    add_once(misread_, stray.fields.front()->name);
  }

  /// As in "830 W export", or "import=0 export=830".
  [[nodiscard]] bool shows_the_sign_otherwise(const Stray& stray, const Tie& tie, const Quantity& quantity) const {
    const std::vector<Decoding> decodings = decodings_of(quantity);
    const Decoding::Kind kind = decodings.at(tie.decoding).kind;
    if (quantity.servings.front().number >= 0) return false;
    if (kind == Decoding::Kind::magnitude)
      return layout_.places().at({stray.source, stray.sample.shown->place}).has_a_new_word(stray.sample);
    if (kind != Decoding::Kind::zero) return false;
    Tie size = tie;
    size.decoding = 0;
    const auto shows_its_size = [&](const Shown& other) {
      const double served = quantity.servings.front().number;
      return other.number && other.number->digits > 1 &&
             (size.explains(*other.number, -served) || size.explains(*other.number, served));
    };
    return std::ranges::any_of(run_.whole().printout(stray.source).values, shows_its_size);
  }

  void note(const Tie& tie, const Serving& serving, Source source, const Sample& sample) {
    if (!noted_.emplace(sample.shown->place, tie.quantity, tie.decoding).second) return;
    const Quantity& quantity = *run_.quantity(tie.quantity);
    const Decoding decoding = decodings_of(quantity).at(tie.decoding);
    const std::string_view mistake = tie.mistake(decoding);
    // Energy is never negative in the field, so a counter that has rolled over may be read either way.
    const bool is_counter_as_unsigned = quantity.rollover != 0 && mistake == "sign lost";
    const bool is_raw = decoding.kind == Decoding::Kind::word && is_raw_dump(tie, serving, source, *sample.shown);
    if (mistake.empty() || is_counter_as_unsigned || is_raw) return add_once(right_, tie.quantity);
    if (misread_.empty()) {
      const std::string unit = quantity.unit.empty() ? "" : " " + printable(quantity.unit);
      first_mistake_ = fmt::format("{}: {} ({}{} shown as {})", tie.quantity, mistake, format_number(serving.number, 9),
                                   unit, shortened(sample.shown->text, 40));
    }
    add_once(misread_, tie.quantity);
  }

  /// Whether the master shows registers as they are, and leaves their meaning to its user.
  [[nodiscard]] bool is_raw_dump(const Tie& tie, const Serving& serving, Source source, const Shown& shown) const {
    static const Regex plain_label("(?i)#?|.*(reg|raw|word|data|value|result|holding|input).*");
    if (!tie.is_wire) return false;
    const Quantity& quantity = *run_.quantity(tie.quantity);
    const std::uint16_t words = quantity.codec.value_or(Codec{}).words;
    if (words == 1) return quantity.resolution != 1 || plain_label.matches_whole(shown.label);
    for (std::size_t word = 0; word < words; ++word) {
      const bool was_read = (quantity.words_read >> word & 1) != 0;
      if (was_read && !is_word_shown(tie.quantity, serving, word, source)) return false;
    }
    return true;
  }

  /// A small word could be any number, so its place must also have shown that word in the clean run.
  [[nodiscard]] bool is_word_shown(const std::string& name, const Serving& serving, std::size_t word,
                                   Source source) const {
    const Transcript& clean_run = layout_.clean_runs().front()->whole();
    const auto shows = [word](std::span<const Sample> samples, const Serving& wanted) {
      return std::ranges::any_of(samples, [&](const Sample& sample) {
        const double number = sample.shown->number.value_or(Numeral{.value = NAN}).value;
        return (number < 0 ? number + 0x10000 : number) == word_at(wanted.contents, word * 2);
      });
    };
    const Quantity* clean = clean_run.quantity(name);
    const std::span<const Serving> usual = clean == nullptr ? std::span<const Serving>() : clean->servings;
    return std::ranges::any_of(run_.whole().places(), [&](const auto& entry) {
      const auto showed = [&](const Serving& other) { return shows(clean_run.samples(entry.first), other); };
      return entry.first.first == source && shows(entry.second, serving) && std::ranges::any_of(usual, showed);
    });
  }

  const OutputLayout& layout_;
  const Transcript& run_;
  std::set<std::tuple<std::string, std::string, std::size_t>> noted_;
  std::vector<std::string> right_;
  std::vector<std::string> misread_;
  std::string first_mistake_;
  std::size_t numbers_ = 0;
};

}  // namespace

Judgement judge_usual_readings(const OutputLayout& layout, const Pace& pace) {
  ReadingCheck check(layout, *layout.clean_runs().front());
  check.look_at_clean_run();
  const std::vector<std::string>& frozen = pace.standstill().frozen;
  if (frozen.empty() || check.has_found_mistakes()) return check.judgement();
  return {Verdict::stuck, first_few(frozen) + ": the first value is printed again, though newer replies came"};
}

Judgement judge_unusual_readings(const OutputLayout& layout, const Trial& trial) {
  const Transcript run = layout.read(trial);
  ReadingCheck check(layout, run);
  check.look_at_unusual_run();
  if (!check.has_found_mistakes()) return check.judgement();
  // Only a large number shows that the master sets its thousands apart.
  for (const Notation notation : {Notation::grouped, Notation::decimal_comma}) {
    const Transcript other_run = layout.read(trial, notation);
    ReadingCheck other(layout, other_run);
    other.look_at_unusual_run();
    if (!other.has_found_mistakes() && other.numbers_explained() > check.numbers_explained()) return other.judgement();
  }
  return check.judgement();
}

}  // namespace metersim
