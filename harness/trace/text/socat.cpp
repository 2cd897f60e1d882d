#include <fmt/core.h>

#include "harness/trace/text/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

/// > 2026/03/02 09:15:01.000100000  length=8 from=0 to=7, with the bytes below. `-x -v` adds a column of text.
class Socat final : public Format {
 public:
  void finish() override {
    drop_block();
    if (headers_ != 0 && !saw_hex_) {
      findings.refusal =
          file + ": socat -v without -x prints a dot for most bytes, so the frames are lost; log again with socat -x";
    }
  }

 private:
  bool read(std::string_view line) override {
    if (read_header(line)) return true;
    if (!block_) return false;
    Bytes row = scan_dump_row(line);
    if (row.empty()) return false;
    saw_hex_ = true;
    ++findings.used;
    row.resize(std::min(row.size(), length_ - block_->bytes.size()));
    append(block_->bytes, row);
    if (block_->bytes.size() == length_) release(block_);
    return true;
  }

  bool read_header(std::string_view line) {
    const auto header = cut(line, {" length="});
    const auto length = header ? cut(header->after, {" from="}) : std::nullopt;
    const std::int64_t size = length ? parse_integer(length->before).value_or(-1) : -1;
    const std::size_t arrow = size < 0 ? line.npos : header->before.find_last_of("<>");
    if (arrow == line.npos) return false;
    drop_block();
    ++headers_;
    ++findings.used;
    length_ = static_cast<std::size_t>(std::min<std::int64_t>(size, 1 << 20));
    auto stamp = find_stamp(header->before, arrow);
    if (stamp && stamp->fraction.size() == 9) {  // socat 1.7.4 pads microseconds to nine digits.
      nanoseconds_ = nanoseconds_ || !stamp->fraction.starts_with("000");
      if (!nanoseconds_) stamp->fraction.remove_prefix(3);
    }
    if (size != 0) block_ = Found{line[arrow] == '>' ? Side::near : Side::far, {}, clock.read(stamp), place()};
    return true;
  }

  void drop_block() {
    if (!block_) return;
    findings.doubts.push_back({block_->place, fmt::format("the header says length={}, but {} in hex could be read",
                                                          length_, counted(block_->bytes.size(), "byte"))});
    block_.reset();
  }

  std::optional<Found> block_;
  std::size_t length_ = 0;
  std::uint64_t headers_ = 0;
  bool saw_hex_ = false;
  bool nanoseconds_ = false;
};

}  // namespace

FormatPtr socat_format() { return std::make_unique<Socat>(); }

}  // namespace metersim::logs
