#include "harness/trace/text/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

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
