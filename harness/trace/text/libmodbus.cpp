#include <utility>

#include "harness/trace/text/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::logs {
namespace {

/// Bytes in brackets of one kind, side by side.
struct Row {
  Bytes bytes;
  std::size_t end = 0;
};

Row scan_row(std::string_view text, std::size_t start) {
  const char open = text[start];
  const auto skip_spaces = [&](std::size_t at) { return std::min(text.find_first_not_of(' ', at), text.size()); };
  Row row{.end = start};
  while (char_at(text, row.end) == open) {
    const std::size_t digits = skip_spaces(row.end + 1);
    const int high = hex_digit(char_at(text, digits));
    const int low = hex_digit(char_at(text, digits + 1));
    const std::size_t close = skip_spaces(digits + 2);
    if (high < 0 || low < 0 || char_at(text, close) != (open == '[' ? ']' : '>')) break;
    if (open == '[' && char_at(text, close + 1) == ':') break;  // mbpoll's value, or a process id.
    row.bytes.push_back(static_cast<std::uint8_t>(high << 4 | low));
    row.end = skip_spaces(close + 1);
  }
  return row;
}

/// [01][03] for what was sent, and <01><03> for what came back.
class Libmodbus final : public Format {
 public:
  void finish() override { release(held_); }

 private:
  bool read(std::string_view given) override {
    if (contains(given, "Waiting for a")) finish();
    const std::string joined = cut_cell_.empty() ? "" : std::exchange(cut_cell_, {}) + std::string(trim(given));
    const std::string_view line = joined.empty() ? given : joined;
    bool used = false;
    for (std::size_t at = line.find_first_of("[<"); at != line.npos;) {
      const Row row = scan_row(line, at);
      const Side side = line[at] == '[' ? Side::near : Side::far;
      const std::string_view rest = trim(line.substr(row.end));
      if (is_frame_part(row, side, rest)) {
        if (rest.starts_with(line[at]) && rest.size() > 3 && rest.substr(0, 4).find_first_of("]>") != rest.npos) {
          doubt("\"" + std::string(rest.substr(0, 4)) + "\" is no byte in hex");
          return true;
        }
        if (rest.starts_with(line[at]) && rest.size() <= 3) cut_cell_ = rest;
        add(found(side, row.bytes, line.substr(0, at)));
        used = true;
      }
      at = line.find_first_of("[<", std::max(row.end, at + 1));
    }
    findings.used += used ? 1 : 0;
    return used;
  }

  /// One byte in brackets is more often something else, unless a frame is under way or a reply is due.
  [[nodiscard]] bool is_frame_part(const Row& row, Side side, std::string_view rest) const {
    if (row.bytes.size() != 1) return !row.bytes.empty();
    return held_ && held_->side == side ? rest.empty() || side == Side::far : side == Side::far && reply_due_;
  }

  /// libmodbus ends a line only after a whole frame, so any other break comes from the paste and is no pause.
  void add(Found event) {
    reply_due_ = event.side == Side::near;
    if (held_ && held_->side == event.side && !starts_with_frame(event.bytes)) {
      append(held_->bytes, event.bytes);
    } else {
      finish();
      held_ = std::move(event);
    }
    if (starts_with_frame(held_->bytes) || held_->bytes.size() > most_held) finish();
  }

  std::optional<Found> held_;
  std::string cut_cell_;  ///< "<0", where a paste was wrapped inside the brackets.
  bool reply_due_ = false;
};

}  // namespace

FormatPtr libmodbus_format() { return std::make_unique<Libmodbus>(); }

}  // namespace metersim::logs
