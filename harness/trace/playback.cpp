#include "harness/trace/playback.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim/base/text.hpp"
#include "sim/bus/bus.hpp"
#include "sim/meter/meaning.hpp"

namespace metersim {
namespace {

/// What stays the same when a request is sent again, or over another link.
Bytes key_of(Protocol protocol, ByteView request, bool sound) {
  const auto message = sound ? unwrap(protocol, request) : std::nullopt;
  if (!message) return copy_of(request.subspan(sound ? dlt645::preamble_size(request) : 0));
  Bytes key{byte_of(message->unit)};
  append(key, message->pdu);
  return key;
}

Bytes key_of(const Recorded& recorded) {
  return key_of(recorded.protocol, recorded.request, recorded.request_is_sound);
}
Bytes key_of(const Exchange& live) { return key_of(live.protocol, live.request, live.is_frame); }

/// Differing bytes first, and then by how much they differ, so that a neighbouring address is nearer than a far one.
std::pair<std::size_t, int> distance(ByteView a, ByteView b) {
  std::pair<std::size_t, int> sum{std::max(a.size(), b.size()) - std::min(a.size(), b.size()), 0};
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    sum.first += a[i] == b[i] ? 0 : 1;
    sum.second += std::abs(a[i] - b[i]);
  }
  return sum;
}

std::string name_of(const Recorded& recorded) {
  return fmt::format("exchange {}, {} {} ({})", recorded.number,
                     describe_addressee(recorded.protocol, recorded.request),
                     describe_request(recorded.protocol, recorded.request, nullptr), to_hex(recorded.request));
}

bool is_well_formed(const Recorded& recorded) {
  Anomalies others = recorded.anomalies;
  for (const Anomaly harmless : {Anomaly::exception, Anomaly::split, Anomaly::no_reply})
    others.reset(static_cast<std::size_t>(harmless));
  return others.none();
}

/// The reply alone, in the live master's wrapping.
Delivery rewrapped(const Recorded& recorded, const Exchange& live) {
  Delivery delivery{.hangup = recorded.received.hangup};
  const auto question = unwrap(live.protocol, live.request);
  const auto answer = unwrap(recorded.protocol, recorded.reply);
  if (!question || !answer) return delivery;
  Chunk& chunk = delivery.chunks.emplace_back();
  chunk.after = recorded.latency.value_or(Duration::zero());
  append_frame(chunk.bytes, live.protocol, {answer->unit, answer->pdu, question->transaction});
  return delivery;
}

}  // namespace

Playback::Playback(std::vector<Recorded> exchanges, PlaybackOptions options)
    : exchanges_(std::move(exchanges)), options_(options) {
  const auto unasked = [](const Recorded& recorded) { return recorded.request.empty(); };
  replies_only_ = std::ranges::all_of(exchanges_, unasked);
  if (!replies_only_) std::erase_if(exchanges_, unasked);  // Such as the first packet of a capture.
  for (std::size_t i = 0; i < exchanges_.size(); ++i) {
    const Recorded& recorded = exchanges_[i];
    if (const auto message = unwrap(recorded.protocol, replies_only_ ? recorded.reply : recorded.request))
      units_.set(byte_of(message->unit));
    takes_[key_of(recorded)].indexes.push_back(i);
  }
  units_.reset(0);
}

void Playback::rewind() {
  next_ = 0;
  shifts_.clear();
  for (auto& entry : takes_) entry.second.played = 0;
}

const Recorded* Playback::choose(const Exchange& exchange) {
  if (replies_only_) {
    const bool over = next_ >= exchanges_.size() && options_.in_order;
    return exchange.is_frame && !over ? &exchanges_[std::min(next_++, exchanges_.size() - 1)] : nullptr;
  }
  const Bytes key = key_of(exchange);
  if (options_.in_order)
    return next_ < exchanges_.size() && key_of(exchanges_[next_]) == key ? &exchanges_[next_++] : nullptr;
  const auto found = takes_.find(key);
  if (found == takes_.end()) return nullptr;
  Takes& takes = found->second;
  return &exchanges_[takes.indexes[std::min(takes.played++, takes.indexes.size() - 1)]];
}

std::string Playback::explain_miss(const Exchange& exchange) const {
  if (options_.in_order) {
    return next_ < exchanges_.size() ? "out of order; next in the trace is " + name_of(exchanges_[next_])
                                     : "the trace has ended";
  }
  const Bytes key = key_of(exchange);
  const auto nearest =
      std::ranges::min_element(takes_, {}, [&](const auto& entry) { return distance(key, entry.first); });
  return "not in the trace; nearest is " + name_of(exchanges_[nearest->second.indexes.front()]);
}

/// Each header moves as far as its own request's id did, so a late or wrong id stays as late or wrong as it was.
Delivery Playback::with_live_transactions(const Recorded& recorded, std::uint16_t live) {
  Delivery delivery = recorded.received;
  Bytes bytes = delivery.bytes();
  const ByteView own = recorded.request.empty() ? bytes : recorded.request;
  const auto shift = static_cast<std::uint16_t>(own.size() < 2 ? 0 : live - word_at(own, 0));
  shifts_[recorded.number] = shift;
  for (const Recorded::Header& header : recorded.headers) {
    const auto owner = shifts_.find(header.owner);
    if (header.offset + 2 > bytes.size()) continue;
    put_word(bytes, header.offset, word_at(bytes, header.offset) + (owner == shifts_.end() ? shift : owner->second));
  }
  ByteView rest = bytes;
  for (Chunk& chunk : delivery.chunks) {
    chunk.bytes = copy_of(rest.first(chunk.bytes.size()));
    rest = rest.subspan(chunk.bytes.size());
  }
  return delivery;
}

/// Chunks that left together would arrive as one, so they keep a little distance whatever the trace says.
void Playback::scale(Delivery& delivery, bool timed) const {
  const Duration least_gap = std::chrono::milliseconds(timed ? 1 : 10);
  Duration earliest = Duration::zero();
  for (Chunk& chunk : delivery.chunks) {
    constexpr double longest = 1e7;
    chunk.after = std::max(earliest, from_seconds(std::min(longest, to_seconds(chunk.after) / options_.speed)));
    earliest = chunk.after + least_gap;
  }
}

std::optional<Delivery> Playback::play(Exchange& exchange) {
  const Recorded* recorded = choose(exchange);
  if (recorded == nullptr) {
    if (!exchange.is_frame || !exchange.bus->meters().empty()) return std::nullopt;
    exchange.reason.cause = Cause::not_recorded;
    exchange.remark = remark_ = explain_miss(exchange);
    return Delivery{};
  }
  remark_ = fmt::format("exchange {}", recorded->number);
  if (recorded->anomalies.any()) remark_ += ": " + to_text(recorded->anomalies);
  Delivery delivery;
  if ((recorded->protocol == Protocol::tcp) != (exchange.protocol == Protocol::tcp)) {
    delivery = rewrapped(*recorded, exchange);
    if (!is_well_formed(*recorded))
      remark_ += fmt::format("; that needs a link that carries {}", name_of(recorded->protocol));
  } else if (exchange.protocol == Protocol::tcp && exchange.request.size() >= 2) {
    delivery = with_live_transactions(*recorded, word_at(exchange.request, 0));
  } else {
    delivery = recorded->received;
  }
  scale(delivery, !recorded->received.chunks.empty() && recorded->received.chunks.back().after > Duration::zero());
  exchange.reply = reply_ = delivery.bytes();
  exchange.remark = remark_;
  return delivery;
}

}  // namespace metersim
