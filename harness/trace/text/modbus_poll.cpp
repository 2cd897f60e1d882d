#include "harness/trace/text/format.hpp"

namespace metersim::logs {
namespace {

/// Tx:000001-01 03, or with a time, Tx:000001-10:31:12.301-01 03. Modbus Slave writes the same from the other end.
class ModbusPoll final : public Format {
  bool read(std::string_view line) override {
    const auto sent = cut(line, {"Tx:"});
    const auto marked = sent ? sent : cut(line, {"Rx:"});
    if (!marked) return false;
    const std::size_t digits = marked->after.find_first_not_of("0123456789");
    if (digits < 3 || char_at(marked->after, digits) != '-') return false;
    std::string_view data = marked->after.substr(digits + 1);
    if (const auto stamp = find_stamp(data)) data.remove_prefix(std::min(data.size(), stamp->end + 1));
    return take(sent ? Side::near : Side::far, {line.substr(0, line.size() - data.size()), data});
  }
};

}  // namespace

FormatPtr modbus_poll_format() { return std::make_unique<ModbusPoll>(); }

}  // namespace metersim::logs
