#include "harness/gauntlet/matcher.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "sim/base/error.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// What an escape stands for inside brackets; empty if it is no class.
std::string class_of(char letter) {
  switch (letter) {
    case 'd': return "0-9";
    case 's': return "[:space:]";
    case 'w': return "[:alnum:]_";
    case 't': return "\t";
    default: return {};
  }
}

/// Takes a bracket expression off the front of `rest`. POSIX has no escapes there, so ] and - must move to the ends.
std::string take_brackets(std::string_view& rest) {
  const std::string open = rest.starts_with("[^") ? "[^" : "[";
  rest.remove_prefix(open.size());
  std::string first;
  std::string middle;
  std::string last;
  for (bool at_start = true; !rest.empty() && (at_start || rest[0] != ']'); at_start = false) {
    std::size_t size = 1;
    if (rest[0] == '\\' && rest.size() > 1) {
      size = 2;
      std::string& part = rest[1] == ']' ? first : (rest[1] == '-' ? last : middle);
      part += class_of(rest[1]).empty() ? std::string(1, rest[1]) : class_of(rest[1]);
    } else {
      if (rest.starts_with("[:") && rest.find(":]") != std::string_view::npos) size = rest.find(":]") + 2;
      middle += rest.substr(0, size);
    }
    rest.remove_prefix(size);
  }
  if (rest.empty()) return "[";  // For regcomp to refuse.
  rest.remove_prefix(1);
  return open + first + middle + last + "]";
}

std::string escape_of(char letter) {
  if (letter == 'D') return "[^0-9]";
  return class_of(letter).empty() ? std::string{'\\', letter} : "[" + class_of(letter) + "]";
}

/// Also lists the groups that capture.
std::string to_posix(const std::string& pattern, std::vector<std::size_t>& groups) {
  std::string posix;
  std::size_t opened = 0;
  for (std::string_view rest = pattern; !rest.empty();) {
    if (rest.starts_with("*?") || rest.starts_with("+?"))
      throw InputError(fmt::format("--match {}: lazy repeats are not supported; use a class, as in [^,]*", pattern));
    if (rest[0] == '[') {
      posix += take_brackets(rest);
    } else if (rest[0] == '\\' && rest.size() > 1) {
      posix += escape_of(rest[1]);
      rest.remove_prefix(2);
    } else {
      const bool only_groups = rest.starts_with("(?:");
      if (rest[0] == '(') ++opened;
      if (rest[0] == '(' && !only_groups) groups.push_back(opened);
      posix += rest[0];
      rest.remove_prefix(only_groups ? 3 : 1);
    }
  }
  return posix;
}

PrintedValue reading_at(std::string_view line, const regmatch_t& span, std::size_t index) {
  if (span.rm_so < 0) return {.index = index};
  const auto start = static_cast<std::size_t>(span.rm_so);
  const std::size_t near = std::min<std::size_t>(start, 80);
  const Record before = read_line(std::string(line.substr(start - near, near)) + " 0");
  return {.text = std::string(line.substr(start, static_cast<std::size_t>(span.rm_eo) - start)),
          .label = before.readings.empty() ? "" : before.readings.back().label,
          .index = index};
}

}  // namespace

Matcher::Matcher(const std::string& pattern) {
  if (const int error = ::regcomp(&regex_, to_posix(pattern, groups_).c_str(), REG_EXTENDED); error != 0) {
    std::array<char, 200> cause{};
    ::regerror(error, &regex_, cause.data(), cause.size());
    throw InputError(fmt::format("--match {}: {}", pattern, cause.data()));
  }
  if (groups_.empty()) groups_.push_back(0);
}

Readout Matcher::read(std::string_view output) const {
  Readout readout;
  std::vector<regmatch_t> spans(regex_.re_nsub + 1);
  for (std::string_view view : split(output, '\n')) {
    if (view.ends_with('\r')) view.remove_suffix(1);
    const std::string line(view);
    const auto size = static_cast<regoff_t>(line.size());
    for (regoff_t from = 0; from < size; from = std::max(from + 1, spans[0].rm_eo)) {
      spans[0] = {from, size};
      if (::regexec(&regex_, line.c_str(), spans.size(), spans.data(), REG_STARTEND) != 0) break;
      if (spans[0].rm_so == spans[0].rm_eo) continue;
      Record& record = readout.emplace_back();
      for (const std::size_t group : groups_) {
        record.readings.push_back(reading_at(line, spans.at(group), record.readings.size()));
        record.line += (record.line.empty() ? "" : " ") + record.readings.back().text;
      }
    }
  }
  return readout;
}

}  // namespace metersim
