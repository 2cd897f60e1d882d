#include "harness/trace/text/format.hpp"

namespace metersim::logs {
namespace {

/// [09:15:01.100]发→◇01 03 □, and 收←◆ for what came back. English builds have OUT and IN before the same arrows.
class Sscom final : public Format {
  bool read(std::string_view line) override {
    const auto sent = cut(line, {"→◇"});
    const auto marked = sent ? sent : cut(line, {"←◆"});
    if (!marked) return false;
    if (!take(sent ? Side::near : Side::far, *marked))
      doubt("SSCOM showed these bytes as text; turn on its hex display");
    return true;
  }
};

}  // namespace

FormatPtr sscom_format() { return std::make_unique<Sscom>(); }

}  // namespace metersim::logs
