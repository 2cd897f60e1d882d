#include "harness/trace/text/format.hpp"

namespace metersim::logs {

void Format::emit(Found event) {
  if (!event.bytes.empty() || event.hangup) findings.events.push_back(std::move(event));
}

void Format::release(std::optional<Found>& held) {
  if (held) emit(std::move(*held));
  held.reset();
}

bool Format::accept(const HexRun& run) {
  if (run.flaw.empty()) {
    ++findings.used;
  } else {
    doubt(run.flaw);
  }
  return run.flaw.empty();
}

bool Format::take(Side side, const Cut& line) {
  HexRun run = scan_hex(line.after);
  if (run.words == 0) return false;
  if (accept(run)) emit(found(side, std::move(run.bytes), line.before));
  return true;
}

}  // namespace metersim::logs
