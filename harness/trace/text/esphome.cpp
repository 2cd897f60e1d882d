#include <algorithm>

#include "harness/trace/text/format.hpp"

namespace metersim::logs {
namespace {

enum class Logger : std::uint8_t { uart, modbus };

/// The bytes of one direction that one logger has shown and the other has not, so that none are taken twice.
class Overlap {
 public:
  void remove_repeats(Logger logger, Bytes& bytes) {
    if (logger != leader_) {
      const auto [shown, fresh] = std::ranges::mismatch(ahead_, bytes);
      if (const auto whole = std::ranges::search(ahead_, bytes); !whole.empty()) {
        ahead_.erase(ahead_.begin(), whole.end());
        bytes.clear();
        return;
      }
      if (shown == ahead_.end()) bytes.erase(bytes.begin(), fresh);
      ahead_.clear();
    }
    if (ahead_.size() > most_held) ahead_.clear();
    leader_ = logger;
    append(ahead_, bytes);
  }

 private:
  Logger leader_ = Logger::uart;
  Bytes ahead_;
};

/// The UART's >>> 01:03 and <<< 01:03, and the Modbus component's Modbus write: 01.03 and Modbus received Byte  1
/// (0X1).
class EspHome final : public Format {
 public:
  void finish() override {
    if (single_bytes_) received_.remove_repeats(Logger::modbus, single_bytes_->bytes);
    release(single_bytes_);
  }

 private:
  bool read(std::string_view line) override {
    if (const auto byte = cut(line, {"Modbus received Byte"})) return read_byte(*byte);
    const auto written = cut(line, {"Modbus write: ", "Modbus write raw: "});
    const auto sent = written ? written : cut(line, {">>> "});
    const auto marked = sent ? sent : cut(line, {"<<< "});
    if (!marked) return false;
    HexRun run = scan_hex(marked->after);
    // Arrows alone are common in other logs.
    const bool is_own =
        written || contains(marked->before, "uart") || (run.words > 1 && !run.spaced && run.bytes.size() == run.words);
    if (run.words == 0 || !is_own) return false;
    if (!accept(run)) return true;
    Found event = found(sent ? Side::near : Side::far, std::move(run.bytes), marked->before);
    if (!sent) finish();
    (sent ? sent_ : received_).remove_repeats(written ? Logger::modbus : Logger::uart, event.bytes);
    if (!event.bytes.empty()) finish();
    emit(std::move(event));
    return true;
  }

  /// A line for each byte says nothing of pauses, so they make one chunk.
  bool read_byte(const Cut& line) {
    const auto bracket = cut(line.after, {"("});
    const HexRun run = scan_hex(bracket ? bracket->after : "");
    if (run.words == 0) return false;
    if (!accept(run)) return true;
    if (!single_bytes_) single_bytes_ = found(Side::far, {}, line.before);
    append(single_bytes_->bytes, run.bytes);
    if (starts_with_frame(single_bytes_->bytes) || single_bytes_->bytes.size() > most_held) finish();
    return true;
  }

  Overlap sent_;
  Overlap received_;
  std::optional<Found> single_bytes_;
};

}  // namespace

FormatPtr esphome_format() { return std::make_unique<EspHome>(); }

}  // namespace metersim::logs
