#include "sim/bench/scenario.hpp"

#include <algorithm>

#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/clock.hpp"

namespace metersim {
namespace {

/// Cuts a line as a shell does, so that what works after `metersim ctl` works here. # starts a comment.
std::vector<std::string> words_of_line(std::string_view line) {
  std::vector<std::string> words;
  bool is_in_word = false;
  char quote = 0;
  for (const char character : line) {
    const bool is_space = character == ' ' || character == '\t';
    if (quote == 0 && is_space) {
      is_in_word = false;
      continue;
    }
    if (!is_in_word && character == '#') break;
    if (!is_in_word) words.emplace_back();
    is_in_word = true;
    if (quote == 0 && (character == '\'' || character == '"')) {
      quote = character;
    } else if (quote != 0 && character == quote) {
      quote = 0;
    } else {
      words.back() += character;
    }
  }
  if (quote != 0) throw InputError(fmt::format("a closing {} is missing", quote));
  return words;
}

/// Takes the time off the front of `words`. "+5s" counts from `previous`.
MeterTime take_time(std::span<const std::string>& words, MeterTime previous) {
  std::string text = words.front();
  words = words.subspan(1);
  const bool has_unit_apart =
      !words.empty() && !parse_number(words.front()) && parse_seconds("1" + lower(words.front()));
  if (has_unit_apart) {
    text += words.front();
    words = words.subspan(1);
  }
  const auto seconds = parse_seconds(lower(text));
  if (!seconds) {
    throw InputError(fmt::format(
        "\"{}\" is not a time such as 90s, 1.5m or +10s; a step is a time and a command, as in 10s set voltage_a=180",
        text));
  }
  const double origin = text.starts_with('+') ? to_seconds(previous.time_since_epoch()) : 0;
  if (*seconds < 0 || origin + *seconds > limits::seconds_in_one_jump)
    throw InputError(fmt::format("a step's time is from 0 to {} s", format_number(limits::seconds_in_one_jump)));
  return MeterTime(from_seconds(origin) + from_seconds(*seconds));
}

ScenarioStep parse_step(std::span<const std::string> words, MeterTime previous, const std::string& place) {
  const MeterTime time = take_time(words, previous);
  for (const std::string_view pasted : {"metersim", "ctl"}) {
    if (!words.empty() && words.front() == pasted) words = words.subspan(1);
  }
  if (words.empty()) throw InputError("a command must follow the time, as in '10s set voltage_a=180' with its quotes");
  return {time, change::parse(words.front(), words.subspan(1)), {join({words.begin(), words.end()}, " "), place}};
}

/// A reset starts the scenario again, so it must come last, and take some time to come round.
void check_repeat(std::span<const ScenarioStep> steps, Problems& problems) {
  double jumped = 0;
  for (const ScenarioStep& step : steps) {
    if (const auto* move = std::get_if<change::MoveClock>(&step.change)) jumped += move->seconds.value_or(0);
    if (!std::holds_alternative<change::Reset>(step.change)) continue;
    if (jumped >= to_seconds(step.time.time_since_epoch()))
      problems.add(step.source.place, "a reset starts the scenario again, and this one would do so without any pause");
    if (&step != &steps.back()) {
      problems.add(
          std::next(&step)->source.place,
          fmt::format("this step is never reached: the reset at {} starts the scenario again", step.source.place));
    }
    return;
  }
}

}  // namespace

std::vector<UserText> read_scenario_file(const std::string& path) {
  std::string text = read_text_file(path);
  const bool has_old_line_ends = text.find('\n') == std::string::npos;
  std::vector<UserText> lines;
  std::size_t number = 0;
  for (const std::string_view whole : split(text, has_old_line_ends ? '\r' : '\n')) {
    ++number;
    const std::string_view line = trim(whole);
    if (!line.empty() && !line.starts_with('#'))
      lines.push_back({std::string(line), fmt::format("{}:{}", path, number)});
  }
  if (lines.empty()) throw InputError(path + ": the scenario has no step; write lines such as 10s set voltage_a=180");
  return lines;
}

std::vector<ScenarioStep> parse_scenario(std::span<const UserText> lines) {
  Problems problems;
  std::vector<ScenarioStep> steps;
  for (const UserText& line : lines) {
    try {
      const std::vector<std::string> words = words_of_line(line.text);
      if (!words.empty())
        steps.push_back(parse_step(words, steps.empty() ? MeterTime{} : steps.back().time, line.place));
    } catch (const InputError& error) {
      problems.add(line.place, error.what());
    }
  }
  problems.throw_if_any();
  std::ranges::stable_sort(steps, {}, &ScenarioStep::time);
  check_repeat(steps, problems);
  problems.throw_if_any();
  return steps;
}

}  // namespace metersim
