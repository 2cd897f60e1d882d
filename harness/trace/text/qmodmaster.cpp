#include "harness/trace/text/format.hpp"

namespace metersim::logs {
namespace {

/// [RTU]>Tx > 10:31:12:301 - 01  03
class QModMaster final : public Format {
  bool read(std::string_view line) override {
    const bool sent = contains(line, "Tx > ");
    const auto marked = cut(line, {"Tx > ", "Rx > "});
    const auto data = marked ? cut(marked->after, {" - "}) : std::nullopt;
    return data && find_stamp(data->before) &&
           take(sent ? Side::near : Side::far, {line.substr(0, line.size() - data->after.size()), data->after});
  }
};

}  // namespace

FormatPtr qmodmaster_format() { return std::make_unique<QModMaster>(); }

}  // namespace metersim::logs
