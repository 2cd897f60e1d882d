#include "harness/trace/text/lines.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "harness/trace/notation/characters.hpp"
#include "sim/base/format.hpp"
#include "sim/base/json.hpp"

namespace metersim::logs {
namespace {

unsigned code_of(char c) { return static_cast<unsigned char>(c); }

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return code_of(c) < 0x80; });
}

/// Undoes a reading of GBK as Latin-1, which leaves nothing but pairs of characters from U+00A1 to U+00FF.
void repair_garbled_gbk(std::string& line) {
  if (line.find("\\x") != std::string::npos) return;  // A Python string literal, whose characters stand for bytes.
  std::string raw;
  std::size_t high = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    unsigned code = code_of(line[i]);
    if (code >= 0x80) {
      if (code > 0xC3 || i + 1 == line.size()) return;
      code = (code & 3) << 6 | (code_of(line[++i]) & 0x3F);
    }
    if (code <= 0xA0 && high % 2 != 0) return;
    high += code > 0xA0 ? 1 : 0;
    raw += code == 0xA0 ? ' ' : static_cast<char>(code);
  }
  if (high != 0 && high % 2 == 0) line = to_utf8(raw, Encoding::gbk);
}

/// Docker's json-file driver: {"log":"...\n","stream":"stderr","time":"..."}
void unwrap_docker(std::string& line) {
  if (!line.starts_with('{') || line.find("\"log\":") == std::string::npos) return;
  try {
    const json::Value entry = json::parse(line, "");
    const json::Value* log = entry.find("log");
    const json::Value* time = entry.find("time");
    if (log != nullptr) line = (time == nullptr ? "" : time->text + " ") + log->text;
  } catch (const InputError&) {
    return;  // It is some other text, and is read as it stands.
  }
}

/// The size of the colour code that `text` starts with, also where a logger has spelled out its escape character.
std::size_t colour_code_size(std::string_view text) {
  for (const std::string_view start : {"\x1B[", "\\033[", "#033[", "\\x1b[", "^[[", "␛["}) {
    if (!text.starts_with(start)) continue;
    return std::min(text.find_first_not_of("0123456789;?", start.size()), text.size() - 1) + 1;
  }
  return 0;
}

/// The size of the Markdown or HTML mark that `text` starts with. People use these to point at bytes in a frame.
std::size_t emphasis_size(std::string_view text) {
  for (const std::string_view mark : {"*", "`", "~~", "__", "<b>", "</b>", "<i>", "</i>", "<em>", "</em>", "<strong>",
                                      "</strong>", "<code>", "</code>", "<pre>", "</pre>"}) {
    if (text.starts_with(mark)) return mark.size();
  }
  return 0;
}

/// Appends the plain form of what `text` starts with, and returns how much of it that took.
std::size_t append_plain(std::string& out, std::string_view text) {
  static constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>({{"\u00A0", " "},
                                                                                                  {"\u2007", " "},
                                                                                                  {"\u2009", " "},
                                                                                                  {"\u202F", " "},
                                                                                                  {"\u3000", " "},
                                                                                                  {"\u200B", ""},
                                                                                                  {"\uFEFF", ""},
                                                                                                  {"\u3001", ","},
                                                                                                  {"\u2013", "-"},
                                                                                                  {"\u3010", "["},
                                                                                                  {"\u3011", "]"},
                                                                                                  {"&nbsp;", " "},
                                                                                                  {"&lt;", "<"},
                                                                                                  {"&gt;", ">"},
                                                                                                  {"\\[", "["},
                                                                                                  {"\\]", "]"},
                                                                                                  {"\\<", "<"},
                                                                                                  {"\\>", ">"},
                                                                                                  {"<br>", " "}});
  if (const std::size_t size = emphasis_size(text)) {
    // Inside a frame the mark goes without a trace, but it may be all that parts a word from the bytes.
    if (!out.empty() && is_letter(out.back()) && !is_hex(out.back()) && out.back() != 'x' &&
        is_word(char_at(text, size)))
      out += ' ';
    return size;
  }
  if (const std::size_t size = colour_code_size(text)) return size;
  for (const auto& [from, to] : spellings) {
    if (!text.starts_with(from)) continue;
    out += to;
    return from.size();
  }
  if (text.size() >= 3 && code_of(text[0]) == 0xEF) {
    const unsigned code = 0xF000 | (code_of(text[1]) & 0x3F) << 6 | (code_of(text[2]) & 0x3F);
    if (code >= 0xFF01 && code <= 0xFF5E) {  // Full-width ASCII.
      out += static_cast<char>(code - 0xFEE0);
      return 3;
    }
  }
  out += code_of(text[0]) < ' ' ? ' ' : text[0];
  return 1;
}

bool is_plain(char c) { return c >= ' ' && code_of(c) < 0x80 && !is_one_of(c, "\\#^&`*~_<"); }

void clean(std::string& line) {
  std::erase(line, '\0');
  if (!is_ascii(line)) {  // Line by line, as the first byte that tells may come late, and pastes get mixed.
    line = to_utf8(line, detect_encoding(line));
    repair_garbled_gbk(line);
  }
  unwrap_docker(line);
  const bool is_dumps_star = line == "*";
  if (is_dumps_star || line.starts_with("{\"format\"") || std::ranges::all_of(line, is_plain)) return;
  // In a string literal, a backtick, a star or a backslash stands for a byte.
  const std::size_t escape = std::min({line.find("\\x0"), line.find("\\0"), line.find("\\u000")});
  const std::size_t quote = escape == std::string::npos ? escape : line.find_first_of("'\"");
  const std::size_t literal_size = quote < escape ? line.find_last_of("'\"") - quote : 0;
  std::string plain;
  for (std::string_view rest = line; !rest.empty();) {
    if (literal_size != 0 && line.size() - rest.size() == quote) {
      plain += rest.substr(0, literal_size);
      rest.remove_prefix(literal_size);
    } else if (is_plain(rest[0])) {
      plain += rest[0];
      rest.remove_prefix(1);
    } else {
      rest.remove_prefix(append_plain(plain, rest));
    }
  }
  line = std::move(plain);
}

}  // namespace

LineInput::LineInput(TraceInput& input) : input_(input), encoding_(detect_encoding(input.peek(4096))) {}

bool LineInput::fill() {
  used_ = 0;
  block_.resize(65536);
  block_.resize(input_.read(block_.data(), block_.size()));
  if (block_.empty()) return false;
  if (encoding_ != Encoding::utf16le && encoding_ != Encoding::utf16be) return true;
  undecoded_ += block_;
  std::size_t whole = undecoded_.size() / 2 * 2;
  if (whole != 0 && (code_of(undecoded_[whole - (encoding_ == Encoding::utf16le ? 1 : 2)]) & 0xFC) == 0xD8) whole -= 2;
  block_ = to_utf8(std::string_view(undecoded_).substr(0, whole), encoding_);
  undecoded_.erase(0, whole);
  return true;
}

bool LineInput::next(std::string& line) {
  line.clear();
  for (bool ended = false; !ended;) {
    if (used_ == block_.size()) {
      if (fill()) continue;
      if (line.empty()) return false;
      break;
    }
    if (std::exchange(after_cr_, false) && block_[used_] == '\n') ++used_;
    const std::string_view rest = std::string_view(block_).substr(used_);
    const auto size = static_cast<std::size_t>(
        std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; }) - rest.begin());
    line += rest.substr(0, size);
    if (line.size() > longest_line) {
      throw InputError(
          fmt::format("{}:{}: the line is longer than 1 MiB; is this a text log?", input_.name(), number_ + 1));
    }
    ended = size < rest.size();
    after_cr_ = ended && rest[size] == '\r';
    used_ += size + (ended ? 1 : 0);
  }
  ++number_;
  clean(line);
  return true;
}

}  // namespace metersim::logs
