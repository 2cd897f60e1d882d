#pragma once

#include <memory>

#include "harness/trace/event.hpp"
#include "harness/trace/reading.hpp"
#include "harness/trace/text/clock.hpp"
#include "harness/trace/text/scan.hpp"

namespace metersim::logs {

/// A format holds back no more bytes than this while it waits for the rest of something.
inline constexpr std::size_t most_held = 4096;

/// A TraceEvent that owns its bytes.
struct Found {
  Side side = Side::unmarked;
  Bytes bytes;
  Moment moment;
  std::uint64_t place = 0;
  std::string stream;
  std::optional<Hangup> hangup;
};

/// What a format has to report since this was last emptied.
struct Findings {
  std::vector<Found> events;
  std::vector<Reading::Doubt> doubts;
  std::uint64_t used = 0;  ///< Lines.
  std::string refusal;     ///< Why the log cannot be read in this format, beginning with the file's name.
};

/// Reads the lines of one tool's log. It is also shown other tools' logs, and must make nothing of those.
class Format {
 public:
  virtual ~Format() = default;

  /// Whether the line is this tool's. That includes one which only repeats bytes.
  bool offer(std::string_view line, std::uint64_t number) {
    place_ = number;
    return read(line);
  }
  /// Reports whatever it has held back.
  virtual void finish() {}

  std::string file;  ///< For messages.
  Findings findings;

 protected:
  virtual bool read(std::string_view line) = 0;

  [[nodiscard]] std::uint64_t place() const { return place_; }
  /// Bytes of this line, at the time that `prefix` gives.
  Found found(Side side, Bytes bytes, std::string_view prefix) {
    return {side, std::move(bytes), clock.read(prefix), place_};
  }
  void emit(Found event);
  /// Emits what is held, if anything.
  void release(std::optional<Found>& held);
  void doubt(std::string cause) { findings.doubts.push_back({place_, std::move(cause)}); }
  /// Counts the line as used, or doubts it if the run has a flaw.
  bool accept(const HexRun& run);
  /// Emits the hex that follows a marker. Returns whether there was any.
  bool take(Side side, const Cut& line);

  Clock clock;

 private:
  std::uint64_t place_ = 0;
};

using FormatPtr = std::unique_ptr<Format>;

FormatPtr esphome_format();
FormatPtr evcc_format();
FormatPtr hex_format();
FormatPtr journal_lines_format();
FormatPtr libmodbus_format();
FormatPtr minimalmodbus_format();
FormatPtr modbus_poll_format();
FormatPtr netassist_format();
FormatPtr pymodbus_format();
FormatPtr qmodmaster_format();
FormatPtr socat_format();
FormatPtr sscom_format();
FormatPtr tasmota_format();
FormatPtr trace_lines_format();

}  // namespace metersim::logs
