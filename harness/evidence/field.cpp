#include "harness/evidence/field.hpp"

#include <algorithm>
#include <functional>

#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Fields = std::vector<OutputField>;
using Marks = std::vector<std::string>;
/// Gives samples of one field the same key. It gets a sample's number within its run.
using Splitter = std::function<std::string(const Sample& sample, std::size_t number)>;

constexpr std::size_t most_fields = 1024;

bool mostly_overlap(const std::set<std::string>& one, const std::set<std::string>& other) {
  const auto shared = std::ranges::count_if(one, [&](const std::string& text) { return other.contains(text); });
  return 2 * static_cast<std::size_t>(shared) > std::min(one.size(), other.size());
}

/// A log of frames follows the readings too, and may rightly quote a bad one.
bool may_be_a_measurement(const Sample& sample) {
  static const Regex check_value("(?i)crc|lrc|check");
  const std::optional<Numeral>& number = sample.shown->number;
  if (!number || sample.shown->text.starts_with("0x") || check_value.find(sample.shown->label)) return false;
  return !number->is_whole || number->value < 0 || number->value > UINT8_MAX;
}

bool follows_the_readings(std::span<const Column> columns, Notation notation) {
  if (columns.size() < 3) return false;
  const std::set<std::string> first = texts_in(columns.front().samples);
  const auto differs = [&](const Column& other) {
    return !other.samples.empty() && !mostly_overlap(first, texts_in(other.samples));
  };
  const bool follows = mostly_overlap(first, texts_in(columns.back().samples)) && std::ranges::any_of(columns, differs);
  return follows && (notation == Notation::bare_hex || std::ranges::all_of(columns[0].samples, may_be_a_measurement));
}

/// The text register that a constant shows, or nothing.
std::optional<std::string> text_register_in(std::span<const Column> columns, SteadyRule rule) {
  if (rule != SteadyRule::any) return std::nullopt;
  const std::set<std::string> texts = texts_in(columns.front().samples);
  if (texts.size() != 1 || texts != texts_in(columns.back().samples) || texts.begin()->size() < 3) return std::nullopt;
  for (const auto& [name, quantity] : columns.front().run->trial().quantities) {
    if (quantity.text.find(*texts.begin()) != std::string::npos) return name;
  }
  return std::nullopt;
}

/// A daemon's gauges may show 0 until its first poll.
void drop_leading_zeros(Column& column) {
  const auto first = std::ranges::find_if_not(column.samples, &Sample::is_zero);
  if (first != column.samples.end()) column.samples.erase(column.samples.begin(), first);
}

void classify(OutputField& field, std::size_t rivals, const Lesson& lesson, Notation notation) {
  using Kind = OutputField::Kind;
  if (lesson.is_daemon) std::ranges::for_each(field.columns, drop_leading_zeros);
  if (field.ties = find_ties(field.columns, rivals); !field.ties.empty()) {
    field.kind = Kind::moving;
  } else if (field.ties = find_steady_ties(field.columns, lesson.steady_rule); !field.ties.empty()) {
    field.kind = Kind::steady;
  } else if (const auto name = text_register_in(field.columns, lesson.steady_rule)) {
    field.kind = Kind::steady;
    field.name = *name;
  } else if (follows_the_readings(field.columns, notation)) {
    field.kind = Kind::derived;
    field.name = field.columns[0].samples[0].shown->label;
  }
  if (!field.ties.empty()) field.name = field.ties.front().quantity;
  if (field.ties.empty()) field.texts = texts_in(field.columns.front().samples);
}

/// Empty if that makes too many.
Fields split_up(std::span<const Column> whole, const Splitter& key_of) {
  Fields fields;
  std::map<std::string, std::size_t> numbers;
  for (std::size_t run = 0; run < whole.size(); ++run) {
    for (std::size_t i = 0; i < whole[run].samples.size(); ++i) {
      const Sample& sample = whole[run].samples[i];
      if (sample.shown->is_missing) continue;
      const auto [entry, is_new] = numbers.try_emplace(key_of(sample, i), fields.size());
      if (is_new && fields.size() == most_fields) return {};
      if (is_new) {
        fields.emplace_back();
        for (const Column& column : whole) fields.back().columns.push_back({column.run});
      }
      fields[entry->second].columns[run].samples.push_back(sample);
    }
  }
  return fields;
}

Marks common_to(const Marks& one, const Marks& other) {
  Marks common;
  std::ranges::set_intersection(one, other, std::back_inserter(common));
  return common;
}

Marks marks_of(const Sample& sample) { return sample.printout->marks_of(*sample.shown); }

/// Those that come in every run, and so hold no reading and no time.
Marks recurring_marks(std::span<const Column> whole) {
  std::optional<Marks> recurring;
  for (const Column& column : whole) {
    std::set<std::string> all;
    for (const Sample& sample : column.samples) std::ranges::copy(marks_of(sample), std::inserter(all, all.end()));
    const Marks sorted(all.begin(), all.end());
    recurring = recurring ? common_to(*recurring, sorted) : sorted;
  }
  return recurring.value_or(Marks{});
}

/// How many values the place may get in each poll. A daemon is stopped in the middle of one.
std::set<std::size_t> likely_periods(const Column& column) {
  const Trial& trial = column.run->trial();
  std::map<std::size_t, std::size_t> per_poll;
  for (const Sample& sample : column.samples)
    ++per_poll[sample.stamp.latest == 0 ? 0 : trial.turns.at(sample.stamp.latest - 1).poll];
  std::set<std::size_t> periods;
  for (const auto& entry : per_poll) periods.insert(entry.second);
  for (const std::size_t polls : {trial.polls(), trial.polls() - 1}) {
    if (polls > 0) periods.insert(column.samples.size() / polls);
  }
  std::erase_if(periods, [&](std::size_t period) { return period < 2 || period >= column.samples.size(); });
  return periods;
}

/// The simplest comes first.
std::vector<Splitter> splitters_for(std::span<const Column> whole, const Lesson& lesson) {
  std::vector<Splitter> splitters{[](const Sample&, std::size_t) { return std::string(); }};
  if (whole.front().samples.size() < 2) return splitters;
  splitters.emplace_back([](const Sample& sample, std::size_t) { return join(sample.shown->phrase, " "); });
  for (const std::size_t period : likely_periods(whole.front()))
    splitters.emplace_back([period](const Sample&, std::size_t number) { return std::to_string(number % period); });
  splitters.emplace_back([whole, recurring = std::optional<Marks>()](const Sample& sample, std::size_t) mutable {
    if (!recurring) recurring = recurring_marks(whole);  // Most places never come to this splitter.
    return join(common_to(marks_of(sample), *recurring), " ");
  });
  if (!lesson.is_daemon)
    splitters.emplace_back([](const Sample&, std::size_t number) { return std::to_string(number); });
  return splitters;
}

std::size_t count_samples(const Fields& fields, bool (*counts)(const OutputField&)) {
  std::size_t count = 0;
  for (const OutputField& field : fields) {
    for (const Column& column : field.columns) count += counts(field) ? column.samples.size() : 0;
  }
  return count;
}

bool is_tied(const OutputField& field) { return field.is_judged() && field.kind != OutputField::Kind::derived; }
bool is_untied(const OutputField& field) { return !is_tied(field); }

void find_marks(Fields& fields) {
  std::optional<Marks> shared;
  for (OutputField& field : fields) {
    std::optional<Marks> own;
    for (const Column& column : field.columns) {
      for (const Sample& sample : column.samples) own = own ? common_to(*own, marks_of(sample)) : marks_of(sample);
    }
    field.marks = own.value_or(Marks{});
    shared = shared ? common_to(*shared, field.marks) : field.marks;
  }
  for (OutputField& field : fields) {
    const auto is_shared = [&](const std::string& mark) { return shared && std::ranges::binary_search(*shared, mark); };
    std::erase_if(field.marks, is_shared);
  }
}

}  // namespace

Fields learn_fields(const PlaceKey& place, const Lesson& lesson, Notation notation) {
  std::vector<Column> whole;
  for (const Transcript* run : lesson.runs)
    whole.push_back({run, {run->samples(place).begin(), run->samples(place).end()}});
  Fields best;
  for (const Splitter& splitter : splitters_for(whole, lesson)) {
    Fields fields = split_up(whole, splitter);
    const std::size_t rivals = lesson.runs.front()->places().size() + fields.size();
    for (OutputField& field : fields) classify(field, rivals, lesson, notation);
    if (best.empty() || count_samples(fields, is_tied) > count_samples(best, is_tied)) best = std::move(fields);
    if (count_samples(best, is_untied) == 0) break;
  }
  if (best.size() > 1) find_marks(best);
  return best;
}

}  // namespace metersim
