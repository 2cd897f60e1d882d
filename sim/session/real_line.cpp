#include "sim/session/real_line.hpp"

#include <algorithm>
#include <utility>

namespace metersim {

void pace(Delivery& delivery, const LineSettings& line, std::size_t request_size, Duration delay, bool whole) {
  const Duration character = line.character_time();
  Duration spent = line.time_of(request_size) + std::max(line.frame_gap(), delay);
  std::vector<Chunk> paced;
  for (const Chunk& chunk : delivery.chunks) {
    if (whole || chunk.bytes.empty()) {
      spent += line.time_of(chunk.bytes.size());
      paced.push_back({chunk.after + spent, chunk.bytes});
      continue;
    }
    for (const std::uint8_t byte : chunk.bytes) paced.push_back({chunk.after + (spent += character), {byte}});
  }
  delivery.chunks = std::move(paced);
}

void Bursts::feed(ByteView bytes, Instant now, const LineSettings& line) {
  constexpr std::size_t longest = 8192;  // No frame is near this, so the rest of a flood need not be kept.
  if (burst_.bytes.empty()) burst_ = {.began = now, .too_soon = busy_until_ && now < *busy_until_ + line.frame_gap()};
  if (burst_.bytes.size() < longest) append(burst_.bytes, bytes);
  end_ = now + line.frame_gap();
}

std::optional<Bursts::Burst> Bursts::take(Instant now) {
  if (burst_.bytes.empty() || now < end_) return std::nullopt;
  return std::exchange(burst_, {});
}

}  // namespace metersim
