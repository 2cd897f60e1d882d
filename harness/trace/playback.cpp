#include "harness/trace/playback.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/exchange_text.hpp"
#include "sim/explain/meaning.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim {
namespace {

/// What stays the same when a request is sent again, or over another link.
Bytes key_of(const Message& request) {
  Bytes key = request.is_modbus() ? Bytes{byte_of(request.unit)} : copy_of(request.meter);
  append(key, request.pdu());
  return key;
}

Bytes key_of(const Recorded& recorded) {
  return recorded.request_is_valid || recorded.has_stray_bytes() ? key_of(*recorded.open_request()) : recorded.request;
}
Bytes key_of(const Arrival& live) { return live.message == nullptr ? copy_of(live.bytes) : key_of(*live.message); }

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
  const auto request = recorded.open_request();
  const std::string meaning =
      request ? fmt::format(", {} {}", describe_addressee(*request), describe_request(*request, nullptr)) : "";
  return fmt::format("exchange {}{} ({})", recorded.number, meaning, to_hex(recorded.request));
}

bool is_well_formed(const Recorded& recorded) {
  Anomalies others = recorded.anomalies;
  for (const Anomaly harmless : {Anomaly::exception, Anomaly::split, Anomaly::no_reply}) others.remove(harmless);
  return others.none();
}

/// Whether the recorded bytes mean nothing to the live master as they are.
bool needs_rewrapping(const Recorded& recorded, const Arrival& live) {
  const bool both_are_modbus = recorded.framing->is_modbus() && live.message != nullptr && live.message->is_modbus();
  return both_are_modbus ? *recorded.framing != *live.framing : recorded.framing->carrier != live.framing->carrier;
}

/// The reply alone, in the live master's framing.
Delivery rewrapped(const Recorded& recorded, const Arrival& live) {
  Delivery delivery{.hangup = recorded.received.hangup};
  auto reply = recorded.open_reply();
  if (live.message == nullptr || !live.message->is_modbus() || !reply || !reply->is_modbus()) return delivery;
  reply->framing = live.framing;
  reply->transaction = live.message->transaction;
  delivery.chunks.push_back({recorded.latency.value_or(Duration::zero()), reply->wrap(reply->pdu())});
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
    if (const auto unit = recorded.framing->unit_of(replies_only_ ? recorded.reply : recorded.request))
      units_.set(byte_of(*unit));
    const bool shows_framing =
        recorded.framing->is_serial_modbus() && (recorded.request_is_valid || !recorded.reply.empty());
    if (shows_framing && std::ranges::count(serial_framings_, recorded.framing) == 0)
      serial_framings_.push_back(recorded.framing);
    takes_[key_of(recorded)].indexes.push_back(i);
  }
  units_.reset(0);
  if (options_.framing != nullptr) serial_framings_ = {options_.framing};
}

bool Playback::takes(const Arrival& request) const {
  if (request.message == nullptr || !request.framing->is_serial_modbus() || serial_framings_.empty()) return true;
  return std::ranges::count(serial_framings_, request.framing) != 0;
}

void Playback::rewind() {
  next_ = 0;
  shifts_.clear();
  for (auto& entry : takes_) entry.second.played = 0;
}

const Recorded* Playback::choose(const Arrival& request) {
  if (replies_only_) {
    const bool over = next_ >= exchanges_.size() && options_.in_order;
    return request.message != nullptr && !over ? &exchanges_[std::min(next_++, exchanges_.size() - 1)] : nullptr;
  }
  const Bytes key = key_of(request);
  if (options_.in_order)
    return next_ < exchanges_.size() && key_of(exchanges_[next_]) == key ? &exchanges_[next_++] : nullptr;
  const auto found = takes_.find(key);
  if (found == takes_.end()) return nullptr;
  Takes& takes = found->second;
  return &exchanges_[takes.indexes[std::min(takes.played++, takes.indexes.size() - 1)]];
}

std::string Playback::explain_miss(const Arrival& request) const {
  if (options_.in_order) {
    return next_ < exchanges_.size() ? "out of order; next in the trace is " + name_of(exchanges_[next_])
                                     : "the trace has ended";
  }
  const Bytes key = key_of(request);
  const auto nearest =
      std::ranges::min_element(takes_, {}, [&](const auto& entry) { return distance(key, entry.first); });
  return "not in the trace; nearest is " + name_of(exchanges_[nearest->second.indexes.front()]);
}

/// Each header moves as far as its own request's id did, so a late or wrong id stays as late or wrong as it was.
Delivery Playback::with_live_transactions(const Recorded& recorded, std::uint16_t live) {
  Delivery delivery = recorded.received;
  Bytes bytes = delivery.bytes();
  const ByteView own = recorded.request.empty() ? bytes : recorded.request;
  const auto shift =
      static_cast<std::uint16_t>(own.size() < mbap::transaction_size ? 0 : live - mbap::transaction(own));
  shifts_[recorded.number] = shift;
  for (const Recorded::MbapHeader& header : recorded.headers) {
    const auto owner = shifts_.find(header.owner);
    if (header.offset + mbap::transaction_size > bytes.size()) continue;
    mbap::shift_transaction(bytes, owner == shifts_.end() ? shift : owner->second, header.offset);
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

Played Playback::perform(const Recorded& recorded, const Arrival& request) {
  Played played{.remark = fmt::format("exchange {}", recorded.number)};
  if (recorded.anomalies.any()) played.remark += ": " + to_text(recorded.anomalies);
  if (needs_rewrapping(recorded, request)) {
    played.delivery = rewrapped(recorded, request);
    if (!is_well_formed(recorded))
      played.remark += fmt::format("; the damage can be played only on a link that carries {}", recorded.framing->name);
  } else if (request.framing->has_transaction_ids && request.bytes.size() >= mbap::transaction_size) {
    played.delivery = with_live_transactions(recorded, mbap::transaction(request.bytes));
  } else {
    played.delivery = recorded.received;
  }
  const std::vector<Chunk>& chunks = recorded.received.chunks;
  scale(played.delivery, !chunks.empty() && chunks.back().after > Duration::zero());
  return played;
}

std::optional<Played> Playback::play(const Arrival& request) {
  const bool is_understood = takes(request);
  if (const Recorded* recorded = is_understood ? choose(request) : nullptr) return perform(*recorded, request);
  if (request.message == nullptr || options_.has_meters) return std::nullopt;
  if (is_understood) return Played{.cause = Incident::not_recorded, .remark = explain_miss(request)};
  const std::string device = fmt::format("the trace is played in {}", serial_framings_.front()->protocol);
  return Played{.cause = Incident::wrong_protocol, .remark = explain_wrong_framing(*request.framing, device)};
}

}  // namespace metersim
