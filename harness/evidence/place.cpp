#include "harness/evidence/place.hpp"

#include <algorithm>

namespace metersim {
namespace {

/// This keeps the work for one value bounded, however long its line.
constexpr std::size_t most_words = 32;

std::vector<std::string> without_heading(std::vector<std::string> marks) {
  std::erase_if(marks, [](const std::string& mark) { return mark.starts_with('^'); });
  return marks;
}

const PrintedLine& line_of(const Sample& sample) { return sample.printout->lines[sample.shown->line]; }

std::span<const std::string> first_words(const Sample& sample, std::size_t count) {
  const std::vector<std::string>& words = line_of(sample).words;
  return std::span(words).first(std::min({count, words.size(), most_words}));
}

}  // namespace

void OutputPlace::learn_surroundings(const Sample& sample) {
  const Shown& shown = *sample.shown;
  for (const std::string& word : first_words(sample, most_words)) words_.insert(word);
  words_.insert(shown.next_word);
  word_counts_.insert(line_of(sample).words.size());
  last_column_ = std::max(last_column_, shown.column + shown.text.size());
  has_fractions_ = has_fractions_ || (shown.number && !shown.number->is_whole);
}

std::vector<const OutputField*> OutputPlace::fields_for(const Sample& sample) const {
  if (fields.size() == 1) return {fields.data()};
  const std::vector<std::string> marks = sample.printout->marks_of(*sample.shown);
  const auto fits = [&](const OutputField& field) { return std::ranges::includes(marks, field.marks); };
  const auto fitting = std::ranges::find_if(fields, fits);
  std::vector<const OutputField*> candidates;
  for (const OutputField& field : fields) {
    if (fitting == fields.end()) {
      // A message may have taken the heading's place.
      if (std::ranges::includes(marks, without_heading(field.marks))) candidates.push_back(&field);
    } else if (fits(field) || std::ranges::includes(field.marks, fitting->marks)) {
      // A field that only has more marks is not ruled out, since a fault may have taken them away.
      candidates.push_back(&field);
    }
  }
  return candidates;
}

/// A word with digits may be an id that never comes again.
bool OutputPlace::is_new(std::string_view word) const {
  return !word.empty() && !words_.contains(word) && word.find_first_of("0123456789") == std::string_view::npos;
}

bool OutputPlace::is_in_a_message(const Sample& sample) const {
  const Shown& shown = *sample.shown;
  if (shown.object) return false;  // A key says it all.
  const auto is_new_word = [this](std::string_view word) { return is_new(word); };
  const bool has_usual_next_word = !is_new(shown.next_word);
  if (has_usual_next_word && std::ranges::none_of(first_words(sample, shown.words_before), is_new_word)) return false;

  // Messages hold counts and codes, which are small whole numbers.
  const Numeral number = shown.number.value_or(Numeral{});
  const bool looks_measured = has_fractions_ ? !number.is_whole : number.digits >= 4;
  if (word_counts_.contains(line_of(sample).words.size())) return !looks_measured && !sample.is_zero();
  return !(looks_measured && sample.is_zero() && has_usual_next_word);
}

bool OutputPlace::follows_a_blank_cell(const Sample& sample) const {
  const std::string_view before = std::string_view(line_of(sample).text).substr(0, sample.shown->column);
  return sample.shown->column > last_column_ && before.find("    ") != std::string_view::npos;
}

bool OutputPlace::has_a_new_word(const Sample& sample) const {
  return std::ranges::any_of(first_words(sample, most_words), [this](std::string_view word) { return is_new(word); });
}

}  // namespace metersim
