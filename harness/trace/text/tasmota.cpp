#include "harness/trace/text/format.hpp"

namespace metersim::logs {
namespace {

/// 09:15:01.100 DMP: 01 03, and the Modbus bridge's MBS: Serial Send: and MBS: Serial Received:
class Tasmota final : public Format {
  bool read(std::string_view line) override {
    // A dump is whatever the receive pin saw, which includes the requests where another master polls the meter.
    if (const auto dump = cut(line, {"DMP: "})) return take(Side::unmarked, *dump);
    if (const auto sent = cut(line, {"MBS: Serial Send:"})) return take(Side::near, *sent);
    const auto received = cut(line, {"MBS: Serial Received:"});
    return received && take(Side::far, *received);
  }
};

}  // namespace

FormatPtr tasmota_format() { return std::make_unique<Tasmota>(); }

}  // namespace metersim::logs
