#include "sim/session/request_stream.hpp"

namespace metersim {

RequestStream::RequestStream(LinkKind link, const Dialects& dialects) : has_datagrams_(type_of(link).has_datagrams()) {
  if (carrier_of(link) == Carrier::serial) framer_.emplace<SerialFramer>(dialects);
}

void RequestStream::feed(ByteView bytes, Instant now) {
  std::visit([&](auto& framer) { framer.feed(bytes); }, framer_);
  last_input_ = now;
  // What a datagram lacks will never come, and must not be taken from the next.
  silence_ = has_datagrams_ ? Silence::final : Silence::none;
}

void RequestStream::wait_until(Instant now) {
  if (now >= last_input_ + limit()) {
    silence_ = Silence::final;
  } else if (now >= last_input_ + pause_ && silence_ == Silence::none) {
    silence_ = Silence::pause;
  }
}

Piece RequestStream::next() {
  return std::visit([&](auto& framer) { return framer.next(silence_); }, framer_);
}

std::optional<Instant> RequestStream::deadline() const {
  if (!std::visit([](const auto& framer) { return framer.holding(); }, framer_)) return std::nullopt;
  return last_input_ + (silence_ == Silence::none ? pause_ : limit());
}

}  // namespace metersim
