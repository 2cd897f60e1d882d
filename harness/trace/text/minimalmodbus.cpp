#include "harness/trace/text/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

/// The bytes of the Python string literal that `text` starts with, where each character stands for one.
HexRun scan_literal(std::string_view text) {
  HexRun run{.words = 1};
  std::size_t at = 1;
  for (; at < text.size() && text[at] != text[0]; ++at) {
    unsigned code = static_cast<unsigned char>(text[at]);
    if (code >= 0x80) {
      code = (code & 3) << 6 | (static_cast<unsigned char>(char_at(text, ++at)) & 0x3FU);
    } else if (code == '\\') {
      const char escaped = char_at(text, ++at);
      const auto byte = escaped == 'x' ? parse_hex(text.substr(at + 1, 2)) : std::nullopt;
      const std::size_t named = std::string_view("nrt").find(escaped);
      code = static_cast<unsigned char>(named == text.npos ? escaped : "\n\r\t"[named]);
      if (byte && byte->size() == 1) {
        code = byte->front();
        at += 2;
      }
    }
    run.bytes.push_back(low_byte(code));
  }
  if (at >= text.size()) run.flaw = "the string has no closing quote";
  run.end = std::min(at + 1, text.size());
  return run;
}

/// Will write to instrument (expecting 9 bytes back): 01 03 (8 bytes), and Response from instrument: 01 03.
class MinimalModbus final : public Format {
  bool read(std::string_view line) override {
    const auto sent = cut(line, {"Will write to instrument", "Writing to instrument"});
    const auto marked = sent ? sent : cut(line, {"Response from instrument"});
    const auto data = marked ? cut(marked->after, {":"}) : std::nullopt;
    if (!data) return false;
    std::string_view text = trim(data->after);
    if (text.starts_with("b'") || text.starts_with("b\"")) text.remove_prefix(1);
    const bool quoted = text.starts_with('\'') || text.starts_with('"');
    HexRun run = quoted ? scan_literal(text) : scan_hex(text);
    // Before 2.0 the hex follows the literal, and survives a paste better. The oldest versions have none.
    if (const auto bracket = quoted ? cut(text.substr(run.end), {" ("}) : std::nullopt) {
      if (HexRun hex = scan_hex(bracket->after); char_at(bracket->after, hex.end) == ')') run = std::move(hex);
    }
    if (accept(run)) emit(found(sent ? Side::near : Side::far, std::move(run.bytes), marked->before));
    return true;
  }
};

}  // namespace

FormatPtr minimalmodbus_format() { return std::make_unique<MinimalModbus>(); }

}  // namespace metersim::logs
