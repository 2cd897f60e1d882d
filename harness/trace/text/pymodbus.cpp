#include <algorithm>

#include "harness/trace/text/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

/// Python's hex() has no leading zero, which tells its output from what people type.
bool is_python_hex(std::string_view text) {
  text = trim(text);
  return text.starts_with("0x") && !(char_at(text, 2) == '0' && is_word(char_at(text, 3))) &&
         !contains(text.substr(0, 5), ",");
}

/// SEND: 0x1 0x3 and RECV: 0x1 0x3; from the asynchronous clients and the servers, in lower case.
class Pymodbus final : public Format {
 public:
  void finish() override {
    release(request_);
    release(leftover_);
  }

 private:
  /// An error's dump of the last frames may have been flattened to one line.
  bool read(std::string_view line) override {
    const std::uint64_t used = findings.used;
    bool is_own = false;
    while (const auto dump = cut(line, {">>>>> "})) {
      is_own = read_message(dump->before) || is_own;
      line = dump->after;
    }
    is_own = read_message(line) || is_own;
    findings.used = std::min(findings.used, used + 1);
    return is_own;
  }

  bool read_message(std::string_view text) {
    if (const auto again = cut(text, {"Repeating...."})) {
      if (!last_) return false;
      ++findings.used;
      add(found(last_->side, last_->bytes, again->before));
      return true;
    }
    if (const auto stale = cut(text, {"recv buffer before send:", "available data in recv buffer"}))
      return read_leftover(*stale);
    if (const auto sent = cut(text, {"SEND:", "send:"})) return read_frame(Side::near, *sent);
    if (const auto received = cut(text, {"RECV:", "recv:", "Handling data:"})) {
      const bool is_own = read_frame(Side::far, *received);
      logs_input_ = logs_input_ || is_own;
      return is_own;
    }
    if (const auto buffer = cut(text, {"Processing:"})) return read_buffer(*buffer);
    if (contains(text, "WAITING FOR REPLY")) request_left();
    const bool is_own =
        contains_any(text, {"Getting Frame", "Frame - [", "Frame check", "Frame advanced", "Resetting frame",
                            "unexpected data:", "extra data:", "old_data:", "decoded PDU", "Skipping"});
    if (is_own || contains_any(text, {"pymodbus", "No response received"})) last_.reset();
    return is_own;
  }

  bool read_frame(Side side, const Cut& line) {
    const auto quoted = cut(line.after, {"- b'"});  // A server's send: [ReadResponse (2)]- b'0103'
    if (!quoted && !is_python_hex(line.after)) {
      if (side == Side::far && trim(line.after).empty()) request_left();
      return false;
    }
    HexRun run = scan_hex(quoted ? quoted->after : line.after);
    if (accept(run)) add(found(side, std::move(run.bytes), line.before));
    return true;
  }

  void add(Found event) {
    last_ = event;
    if (event.side == Side::near) {
      finish();
      buffer_.clear();
      request_ = std::move(event);
    } else {
      request_left();
      emit(std::move(event));
    }
  }

  bool read_leftover(const Cut& line) {
    HexRun run = scan_hex(line.after);
    last_.reset();
    if (!accept(run)) return true;
    if (leftover_) finish();
    leftover_ = found(Side::far, std::move(run.bytes), line.before);
    if (!request_) finish();
    return true;
  }

  /// SEND: is logged before the port is emptied, so what was found there came ahead of the request.
  void request_left() {
    if (leftover_ && request_) leftover_->moment = request_->moment;
    release(leftover_);
    release(request_);
  }

  /// The whole receive buffer, each time that it grows. The synchronous clients from 3.8 log nothing else.
  bool read_buffer(const Cut& line) {
    if (!is_python_hex(line.after)) return false;
    last_.reset();
    if (logs_input_) return true;
    const HexRun run = scan_hex(line.after);
    if (!accept(run)) return true;
    const bool whole = starts_with_frame(run.bytes);
    const bool grew = std::ranges::mismatch(buffer_, run.bytes).in1 == buffer_.end();
    add(found(Side::far, copy_of(ByteView(run.bytes).subspan(grew ? buffer_.size() : 0)), line.before));
    if (!whole) last_.reset();
    if (last_) last_->bytes = run.bytes;
    buffer_ = whole ? Bytes{} : run.bytes;
    return true;
  }

  std::optional<Found> request_;   ///< Until it is known to have left.
  std::optional<Found> leftover_;  ///< What was found in the port meanwhile.
  std::optional<Found> last_;      ///< What "Repeating...." would stand for.
  Bytes buffer_;
  bool logs_input_ = false;
};

}  // namespace

FormatPtr pymodbus_format() { return std::make_unique<Pymodbus>(); }

}  // namespace metersim::logs
