#include "harness/output/printout.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// These keep the work for one value bounded, however long its line.
constexpr std::size_t most_marks = 16;
constexpr std::size_t most_depth = 16;
constexpr std::size_t longest_label = 80;

void add_mark(std::vector<std::string>& marks, std::string_view mark) {
  if (marks.size() < most_marks) marks.emplace_back(mark.substr(0, longest_label));
}

/// The line itself, or a pair of brackets.
struct Level {
  std::string path;
  std::string label;
  std::size_t position = 0;
  std::vector<std::string> phrase;
  std::vector<std::string> contents;  ///< Which join the outer phrase, as in "[256] 7" and `volts{phase="a"} 230`.
  std::optional<std::size_t> object;
  std::string key;  ///< What the label # stands for.
  bool has_phrase_ended = false;
  bool is_cell_empty = true;
};

class Scanner {
 public:
  Scanner(Notation notation, const Regex* match) : notation_(notation), match_(match) {}

  void add_line(std::string text, std::size_t end) {
    const std::vector<Token> tokens = tokens_of(text, notation_);
    if (tokens.empty()) return;
    // A bracket that a message leaves open must not swallow the lines that follow.
    const bool goes_on = levels_.size() > 1 && (text[0] == ' ' || text[0] == '\t' || tokens[0].kind == Kind::close);
    if (!goes_on) levels_.assign(1, {});
    printout_.lines.push_back({.text = text, .end = end, .heading = heading_});
    const std::size_t first_value = printout_.values.size();
    line_start_ = text.data();
    const auto is_indent = [](const Token& token) { return token.text == "\t"; };
    const auto start = goes_on ? std::ranges::find_if_not(tokens, is_indent) : tokens.begin();
    for (auto token = start; token != tokens.end(); ++token) add(*token, {token + 1, tokens.end()});
    if (!line().words.empty() && std::ranges::all_of(tokens, can_be_in_heading)) heading_ = printout_.lines.size() - 1;
    if (match_ != nullptr) keep_matches(text, first_value);
  }

  Printout finish() { return std::move(printout_); }

 private:
  using Kind = Token::Kind;

  /// As in "-- Polling slave 2...", which says whose values come next.
  static bool can_be_in_heading(const Token& token) {
    if (token.kind == Kind::stand_in) return token.text[0] == '-';
    return !token.number || (token.number->is_whole && std::abs(token.number->value) < 256);
  }

  PrintedLine& line() { return printout_.lines.back(); }

  void add(const Token& token, std::span<const Token> following) {
    if (token.is_value()) return add_value(token, following);
    if (token.kind == Kind::word || token.kind == Kind::key) return add_label(token);
    if (token.kind == Kind::separator) return end_cell();
    if (token.kind == Kind::open && levels_.size() < most_depth) return open(token.text == "{");
    if (token.kind == Kind::close && levels_.size() > 1) close();
  }

  void add_label(const Token& token) {
    Level& level = levels_.back();
    // A key may be an address, or a time that never comes again.
    level.label = token.kind == Kind::key ? "#" : token.text.substr(0, longest_label);
    level.position = 0;
    level.is_cell_empty = false;
    if (token.kind == Kind::key) level.key = token.text;
    if (std::exchange(level.has_phrase_ended, false)) level.phrase.clear();
    add_mark(level.phrase, token.text);
    add_mark(level.contents, token.text);
    if (level.object) add_mark(printout_.objects[*level.object], token.text);
    if (token.kind == Kind::word) line().words.emplace_back(token.text);
  }

  /// As in "65533 (-3)". It comes only with some values, and so must not take a position.
  [[nodiscard]] bool is_signed_twin(const Token& token) const {
    if (printout_.values.empty() || !token.number || token.number->value >= 0) return false;
    const Shown& before = printout_.values.back();
    const bool is_on_this_line = before.line == printout_.lines.size() - 1;
    return is_on_this_line && before.number && before.number->value == token.number->value + 0x10000;
  }

  void add_value(const Token& token, std::span<const Token> following) {
    if (is_signed_twin(token)) return;
    Level& level = levels_.back();
    const auto next = std::ranges::find_if(following, [](const Token& other) { return other.kind != Kind::mark; });
    const bool is_word_next = next != following.end() && next->kind == Kind::word;
    Shown value{.text = std::string(token.text),
                .number = token.number,
                .is_missing = token.kind == Kind::stand_in,
                .place = fmt::format("{}{} {} {}", level.path, level.label, level.position, token.unit),
                .label = level.label,
                .position = level.position,
                .line = printout_.lines.size() - 1,
                .column = static_cast<std::size_t>(token.text.data() - line_start_),
                .phrase = level.phrase,
                .object = level.object,
                .words_before = line().words.size(),
                .next_word = is_word_next ? std::string(next->text) : ""};
    if (token.number && token.number->is_whole) {
      const std::string mark = value.place + "=" + value.text;
      add_mark(line().whole_numbers, mark);
      add_mark(level.contents, value.text);
      if (level.object) add_mark(printout_.objects[*level.object], mark);
    }
    printout_.values.push_back(std::move(value));
    ++level.position;
    level.is_cell_empty = false;
    level.has_phrase_ended = true;
  }

  void end_cell() {
    Level& level = levels_.back();
    if (level.is_cell_empty) ++level.position;
    level.is_cell_empty = true;
  }

  void open(bool is_object) {
    const Level& outer = levels_.back();
    // Records in a list are told apart by what they hold, since one may be left out.
    Level inner{.path = fmt::format("{}{}{}", outer.path, outer.label, is_object ? "{" : "["), .object = outer.object};
    if (outer.label == "#") inner.phrase = {outer.key};
    if (is_object) {
      inner.object = printout_.objects.size();
      printout_.objects.push_back(inner.phrase);
    }
    levels_.push_back(std::move(inner));
  }

  void close() {
    const Level inner = std::move(levels_.back());
    levels_.pop_back();
    Level& outer = levels_.back();
    if (std::exchange(outer.has_phrase_ended, false)) outer.phrase.clear();
    for (const std::string& text : inner.contents) add_mark(outer.phrase, text);
    outer.is_cell_empty = false;
  }

  /// A group that holds no number is a value too: the text of a version, say.
  void keep_matches(std::string_view text, std::size_t first_value) {
    std::vector<Shown> all(printout_.values.begin() + static_cast<std::ptrdiff_t>(first_value), printout_.values.end());
    printout_.values.resize(first_value);
    std::size_t next = 0;
    std::size_t position = 0;
    for (const std::string_view group : match_->groups_in(text)) {
      const std::size_t start = group.empty() ? 0 : static_cast<std::size_t>(group.data() - text.data());
      bool has_number = false;
      for (; next < all.size() && all[next].column < start + group.size(); ++next) {
        if (all[next].column + all[next].text.size() <= start) continue;
        has_number = has_number || all[next].is_missing || all[next].text == trim(group);
        printout_.values.push_back(all[next]);
      }
      if (!group.empty() && !has_number) add_text(trim(group), position);
      ++position;
    }
  }

  void add_text(std::string_view text, std::size_t position) {
    printout_.values.push_back({.text = std::string(text),
                                .place = fmt::format("match {}", position),
                                .position = position,
                                .line = printout_.lines.size() - 1});
  }

  Notation notation_;
  const Regex* match_;
  Printout printout_;
  std::vector<Level> levels_;
  std::optional<std::size_t> heading_;
  const char* line_start_ = nullptr;  ///< Of the text that the tokens point into.
};

}  // namespace

std::string PrintedLine::shape() const { return join(words, " "); }

std::vector<std::string> Printout::marks_of(const Shown& value) const {
  const std::string own = value.place + "=" + value.text;
  std::vector<std::string> marks;
  const auto add_all = [&](std::string_view prefix, std::span<const std::string> texts) {
    for (const std::string& text : texts.first(std::min(texts.size(), most_marks))) {
      if (text != own) marks.push_back(std::string(prefix) + text);
    }
  };
  const PrintedLine& line = lines[value.line];
  add_all("<", value.phrase);
  add_all("", line.words);
  add_all("", line.whole_numbers);
  if (value.object) add_all("{", objects[*value.object]);
  if (line.heading) {
    add_all("^", lines[*line.heading].words);
    add_all("^", lines[*line.heading].whole_numbers);
  }
  std::ranges::sort(marks);
  marks.erase(std::unique(marks.begin(), marks.end()), marks.end());
  return marks;
}

Printout scan(std::string_view output, Notation notation, const Regex* match) {
  Scanner scanner(notation, match);
  for (std::size_t start = 0; start < output.size();) {
    const std::size_t end = std::min(output.find_first_of("\r\n", start), output.size());
    if (end > start) scanner.add_line(plain_line(output.substr(start, end - start)), end);
    start = end + 1;
  }
  return scanner.finish();
}

}  // namespace metersim
