#include "harness/trace/text/format.hpp"

namespace metersim::logs {
namespace {

/// [2026-03-02 09:15:01.100]# SEND HEX>, with the bytes on the lines below. UartAssist writes the same.
class NetAssist final : public Format {
 public:
  void finish() override {
    if (block_ && block_->bytes.empty())
      findings.doubts.push_back({block_->place, "no bytes in hex follow this header"});
    release(block_);
  }

 private:
  bool read(std::string_view line) override {
    if (const auto header = cut(line, {"# SEND HEX", "# RECV HEX", "# SEND ASCII", "# RECV ASCII"})) {
      finish();
      ++findings.used;
      block_ = found(contains(line, "# SEND") ? Side::near : Side::far, {}, header->before);
      return true;
    }
    if (!block_) return false;
    const Bytes row = scan_dump_row(line);
    const HexRun run = scan_hex(line);
    if (!run.flaw.empty() && run.words > 3 && line.find_first_not_of(' ', run.end) == line.npos) {
      doubt(run.flaw);
      block_.reset();
      return true;
    }
    if (row.empty()) {
      if (!block_->bytes.empty()) finish();
      return false;
    }
    ++findings.used;
    append(block_->bytes, row);
    if (block_->bytes.size() > most_held) finish();
    return true;
  }

  std::optional<Found> block_;
};

}  // namespace

FormatPtr netassist_format() { return std::make_unique<NetAssist>(); }

}  // namespace metersim::logs
