#include "harness/trace/own/json_format.hpp"

#include <algorithm>
#include <utility>

#include "harness/trace/notation/characters.hpp"
#include "harness/trace/text/lines.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {

std::optional<Duration> JsonFormat::seconds_in(const json::Node& node) {
  const auto seconds = node.number();
  if (!seconds) return std::nullopt;
  if (*seconds >= 0 && *seconds < 1e11L) return from_seconds(static_cast<double>(*seconds));
  node.complain("expected a time from 0 to 1e11 seconds");
  return std::nullopt;
}

void JsonFormat::emit(const TraceEvent& event) const {
  if (!event.bytes.empty() || event.hangup) outlet_.sink.add(event);
}

bool JsonFormat::starts_entry(std::string_view after_brace) const {
  const std::string_view text = trim(after_brace.substr(0, 128));
  return text.starts_with('"') && std::ranges::find(keys_, text.substr(1, text.find('"', 1) - 1)) != keys_.end();
}

bool JsonFormat::is_own() const {
  return std::ranges::all_of(marks_,
                             [&](std::string_view key) { return contains(object_, fmt::format("\"{}\"", key)); });
}

/// Adds to the object up to its end, and returns how much that took.
std::size_t JsonFormat::collect(std::string_view text) {
  std::size_t size = 0;
  for (bool quoted = false; size < text.size() && depth_ != 0; ++size) {
    const char c = text[size];
    if (quoted && c == '\\') ++size;
    if (c == '"') quoted = !quoted;
    if (!quoted && (c == '{' || c == '}')) depth_ += c == '{' ? 1 : -1;
  }
  object_ += text.substr(0, size);
  return std::min(size, text.size());
}

void JsonFormat::parse(std::uint64_t last_line) {
  json::Value value;
  try {
    value = json::parse(object_, "");
  } catch (const InputError&) {
    outlet_.reading.doubt(first_line_, "this entry is not valid JSON");
    return;
  }
  if (value.find(marks_[0]) == nullptr || value.find(marks_[1]) == nullptr) return;
  const auto name = std::make_shared<const std::string>(outlet_.file);
  const auto relocate = [&](const auto& self, json::Value& part) -> void {
    part.file = name;
    part.line = static_cast<std::uint32_t>(first_line_);
    for (json::Value& item : part.items) self(self, item);
  };
  relocate(relocate, value);
  outlet_.reading.used += last_line - std::max(counted_to_, first_line_ - 1);
  outlet_.reading.format = name_;
  counted_to_ = last_line;
  first_entry_ = first_entry_.value_or(first_line_);
  Problems problems;
  read_entry(json::Node(value, problems), first_line_);
  problems.throw_if_any();
}

void JsonFormat::abandon() {
  if (depth_ != 0 && (counted_to_ != 0 || is_own())) outlet_.reading.doubt(first_line_, "this entry is cut short");
  depth_ = 0;
}

void JsonFormat::finish() { abandon(); }

bool JsonFormat::read(std::string_view line, std::uint64_t place) {
  if (line.starts_with("{\"") || object_.size() > longest_line) abandon();
  bool claimed = false;
  for (bool opened = std::exchange(after_brace_, false); !line.empty(); opened = false) {
    if (depth_ == 0) {
      if (!opened || !starts_entry(line)) {
        const auto brace = cut(line, {"{"});
        if (!brace) break;
        line = brace->after;
        after_brace_ = line.find_first_not_of(' ') == line.npos;
        if (!starts_entry(line)) continue;
      }
      object_ = "{";
      depth_ = 1;
      first_line_ = place;
    }
    line.remove_prefix(collect(line));
    if (depth_ == 0 && is_own()) parse(place);
    claimed = claimed || (depth_ != 0 ? first_entry_.has_value() : is_own());
  }
  return claimed;
}

}  // namespace metersim::logs
