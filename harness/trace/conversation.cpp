#include "harness/trace/conversation.hpp"

#include <algorithm>
#include <utility>

#include "harness/trace/expected_reply.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim {
namespace {

/// How many further requests a second copy of a reply may come after.
constexpr std::uint64_t duplicate_window = 4;

/// A log may report an error just before it shows the bytes that caused it, so the times must be well apart.
bool came_after_timeout(const Recorded& recorded) {
  constexpr auto shortest_timeout = std::chrono::milliseconds(50);
  constexpr auto time_to_log = std::chrono::milliseconds(10);
  if (!recorded.master_gave_up || !recorded.waited || !recorded.latency) return false;
  return *recorded.waited >= shortest_timeout && *recorded.latency > *recorded.waited + time_to_log;
}

/// Playback must give each MBAP header the transaction id of its own live request.
void note_header(OpenExchange& holder, std::size_t offset, const OpenExchange& owner) {
  if (owner.framing().has_transaction_ids) holder.recorded.headers.push_back({offset, owner.recorded.number});
}

bool same_but_for_transaction(ByteView one, ByteView other) {
  constexpr std::size_t id_size = 2;
  return std::min(one.size(), other.size()) > id_size && same_bytes(one.subspan(id_size), other.subspan(id_size));
}

}  // namespace

void Conversation::begin(std::shared_ptr<OpenExchange> next) {
  read_current();
  next->turn = ++turn_;
  open_.push_back(std::move(next));
  unread_ = true;
  if (turn_ > duplicate_window) inherited_.clear();
  while (open_.size() > 2) {
    const OpenExchange& oldest = *open_.front();
    const std::uint64_t last_turn =
        oldest.is_answered() ? oldest.answered_in + duplicate_window : oldest.turn + late_window;
    if (turn_ <= last_turn) break;
    give_up_oldest();
  }
}

void Conversation::give_up_oldest() {
  if (open_.size() == 1) read_current();
  if (tail_.holder == open_.front()) settle_tail();
  OpenExchange& oldest = *open_.front();
  const bool is_understood = oldest.request && oldest.recorded.request_is_valid;
  const bool is_broadcast = is_understood && expects_silence(*oldest.request, dialects_);
  const bool got_nothing = oldest.has_request() && oldest.state == OpenExchange::State::waiting;
  if (got_nothing && !is_broadcast) oldest.recorded.anomalies.add(Anomaly::no_reply);
  if (oldest.recorded.is_incomplete) {
    oldest.recorded.anomalies.remove(Anomaly::no_reply);
    oldest.recorded.anomalies.remove(Anomaly::truncated);
  }
  oldest.closed = true;
  open_.pop_front();
}

bool Conversation::has_earlier_waiting() const {
  const auto waits = [&](const auto& exchange) {
    return exchange != open_.back() && exchange->has_request() && exchange->state == OpenExchange::State::waiting;
  };
  return std::ranges::any_of(open_, waits) || !inherited_.empty();
}

void Conversation::close_all() {
  read_current();
  settle_tail();
  while (!empty()) give_up_oldest();
}

std::size_t Conversation::chunk_at(std::size_t offset) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(chunk_ends_, offset) - chunk_ends_.begin());
}

Duration Conversation::longest_pause(std::size_t first_chunk, std::size_t last_chunk) const {
  // A trace does not tell its baud rate, and a program that reads in blocks sees no bytes until a block is full.
  constexpr Duration character_at_9600{1146};
  const std::vector<Chunk>& chunks = open_.back()->recorded.received.chunks;
  Duration longest{};
  for (std::size_t i = first_chunk + 1; i <= last_chunk; ++i) {
    const Duration sending = character_at_9600 * std::ssize(chunks[i].bytes);
    longest = std::max(longest, chunks[i].after - chunks[i - 1].after - sending);
  }
  return longest;
}

void Conversation::read_current() {
  if (!std::exchange(unread_, false)) return;
  OpenExchange& current = *open_.back();
  received_.clear();
  chunk_ends_.clear();
  for (const Chunk& chunk : current.recorded.received.chunks) {
    append(received_, chunk.bytes);
    chunk_ends_.push_back(received_.size());
  }
  find_frames(continue_tail());
  // Last first: of two replies that both suit the request, the earlier is a late one.
  for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame) {
    const ByteView bytes = ByteView(received_).subspan(frame->offset, frame->size);
    const std::size_t last_chunk = chunk_at(frame->end() - 1);
    const std::size_t first_chunk = chunk_at(frame->offset);
    const Reply reply{.bytes = bytes,
                      .message = *frame->framing->open(bytes),
                      .began_in = turn_,
                      .last_chunk = last_chunk,
                      .is_split = first_chunk != last_chunk,
                      .longest_pause = longest_pause(first_chunk, last_chunk)};
    attribute(reply, current, frame->offset);
  }
  for (const Span& gap : gaps_) {
    const ByteView bytes = ByteView(received_).subspan(gap.offset, gap.size);
    const bool may_go_on = gap.end() == received_.size() && current.has_request();
    if (may_go_on) {
      tail_ = {copy_of(bytes), open_.back(), gap.offset};
    } else {
      explain_gap(current, bytes, gap.offset);
    }
  }
}

void Conversation::find_frames(std::size_t offset) {
  OpenExchange& current = *open_.back();
  frames_.clear();
  gaps_.clear();
  while (offset < received_.size()) {
    if (const std::size_t echo = frames_.empty() ? echo_at(offset) : 0) {
      current.recorded.anomalies.add(Anomaly::echo);
      note_header(current, offset, current);
      offset += echo;
    } else if (const std::size_t heard = take_request_at(offset)) {
      offset += heard;
    } else if (const Span frame = reply_from(offset); frame.size != 0) {
      offset = frames_.emplace_back(frame).end();
    } else {
      if (gaps_.empty() || gaps_.back().end() != offset) gaps_.push_back({offset});
      const std::size_t size = std::max<std::size_t>(1, size_despite_length_field(offset));
      gaps_.back().size += size;
      offset += size;
    }
  }
}

Conversation::Span Conversation::reply_from(std::size_t offset) const {
  const OpenExchange& current = *open_.back();
  const Framing& expected = current.framing();
  const ByteView rest = ByteView(received_).subspan(offset);
  if (const Shape shape = reply_at(rest, expected, dialects_)) {
    // With no check value, stray zeros pass for a Modbus TCP header too easily.
    const bool is_believable = shape.framing->has_check_value() || *shape.framing == expected || offset == 0;
    if (is_believable) return {offset, shape.size, shape.framing};
  }
  // A vendor's own layout, or a byte count that is wrong.
  const bool is_odd_reply = (current.has_request() || offset == 0) && expected.is_valid(rest) &&
                            !has_crc_by_accident(rest) && !request_at(rest, expected, dialects_);
  return {offset, is_odd_reply ? rest.size() : 0, &expected};
}

/// The size that its function gives an awaited Modbus TCP reply, if all of that has come. Else 0. No frame is looked
/// for inside it, as its data may pass for one.
std::size_t Conversation::size_despite_length_field(std::size_t offset) const {
  const ByteView rest = ByteView(received_).subspan(offset);
  const OpenExchange* asker = find_transaction(rest);
  if (asker == nullptr || !has_expected_head(asker->recorded.request, rest, asker->framing(), dialects_)) return 0;
  const std::size_t size = asker->framing().implied_size(rest, Direction::reply, dialects_);
  return size == rest.size() ? size : 0;
}

/// How many bytes at `offset` are the request coming back, whole or in part.
std::size_t Conversation::echo_at(std::size_t offset) const {
  constexpr std::size_t shortest_echo = 3;
  const OpenExchange& current = *open_.back();
  const ByteView request = current.recorded.request;
  const ByteView rest = ByteView(received_).subspan(offset);
  const std::size_t size = common_prefix(rest, request);
  if (size < shortest_echo) return 0;
  const auto shared = bytes_shared_with_reply(current, dialects_);
  const bool is_whole = size == request.size();
  if (is_whole && shared) return size;
  if (!is_whole && shared && size <= *shared) return 0;
  if (!is_whole && reply_from(offset).size != 0) return 0;
  const std::size_t next_reply = size < rest.size() ? reply_from(offset + size).size : 0;
  if (shared) return size == rest.size() || next_reply != 0 ? size : 0;
  // The reply may equal the request, so only a different reply behind it proves an echo.
  const bool other_reply_follows = next_reply != 0 && !same_bytes(rest.subspan(size, next_reply), request);
  return other_reply_follows ? size : 0;
}

/// A request among the received bytes is a late echo, or another master's. Returns its size, with that of any reply
/// that the other master got.
std::size_t Conversation::take_request_at(std::size_t offset) {
  OpenExchange& current = *open_.back();
  const Framing& framing = current.framing();
  const ByteView rest = ByteView(received_).subspan(offset);
  const std::size_t size = current.request ? framing.measure(rest, Direction::request, dialects_).size : 0;
  if (size == 0) return 0;
  const ByteView bytes = rest.first(size);
  const Message heard = *framing.open(bytes);
  if (!is_sensible_request(heard, dialects_)) return 0;
  // A write by 05 or 06 is its own reply. It is taken for one unless this master has no such request open.
  const auto asks_the_same = [&](const auto& own) {
    return own->request && own->request->function() == heard.function();
  };
  if (reply_at(rest, framing, dialects_) && std::ranges::any_of(open_, asks_the_same)) return 0;
  const auto sent_it = [&](const auto& own) { return same_bytes(own->recorded.request, bytes); };
  if (std::ranges::any_of(open_, sent_it)) {
    current.recorded.anomalies.add(Anomaly::echo);
    return size;
  }
  if (framing.has_transaction_ids && find_transaction(bytes) != nullptr) return 0;  // A reply in a wrong layout.
  current.recorded.anomalies.add(Anomaly::other_master);
  const ByteView after = rest.subspan(size);
  const std::size_t reply_size = framing.measure(after, Direction::reply, dialects_).size;
  const bool is_answered =
      reply_size != 0 && disagreements(heard, *framing.open(after.first(reply_size)), dialects_).none();
  return size + (is_answered ? reply_size : 0);
}

void Conversation::settle_tail() {
  const Tail tail = std::exchange(tail_, {});
  if (tail.holder) explain_gap(*tail.holder, tail.bytes, tail.offset);
}

/// Tries the new bytes as the rest of a reply that began before this request. Returns how many of them that takes.
std::size_t Conversation::continue_tail() {
  if (!tail_.holder || received_.empty()) return 0;
  const Framing& framing = tail_.holder->framing();
  // Only a check value can prove that what looks like a fresh reply is not one.
  const auto looks_fresh = [this] { return find_transaction(received_) != nullptr || reply_from(0).size != 0; };
  if (!framing.has_check_value() && looks_fresh()) {
    settle_tail();
    return 0;
  }
  Bytes joined = tail_.bytes;
  append(joined, received_);
  const Shape shape = reply_at(joined, framing, dialects_);
  if (*shape.framing == framing && shape.size > tail_.bytes.size()) {
    const Tail tail = std::exchange(tail_, {});
    const std::size_t taken = shape.size - tail.bytes.size();
    const ByteView bytes = ByteView(joined).first(shape.size);
    attribute({bytes, *framing.open(bytes), tail.holder->turn, chunk_at(taken - 1), true}, *tail.holder, tail.offset);
    return taken;
  }
  const bool is_awaited = framing.has_transaction_ids && find_transaction(joined) != nullptr;
  if (is_awaited && framing.implied_size(joined, Direction::reply, dialects_) > joined.size()) {
    tail_.bytes = std::move(joined);
    return received_.size();
  }
  settle_tail();
  return 0;
}

/// A frame answers the newest request that it suits and that still waits. Failing that it is a copy, or a wrong reply.
/// `holder` received its first byte, at `offset`.
void Conversation::attribute(const Reply& reply, OpenExchange& holder, std::size_t offset) {
  const Framing& framing = *reply.message.framing;
  OpenExchange* owner = find_asker(reply);
  if (owner != nullptr) {
    accept(*owner, reply);
  } else if (owner = find_original(reply); owner != nullptr) {
    owner->recorded.anomalies.add(Anomaly::duplicate);
  } else {
    owner = find_transaction(reply.bytes);
    if (owner == nullptr) owner = open_.back().get();
    reject(*owner, reply);
  }
  if (reply.is_split && owner->framing() == framing) {
    owner->recorded.anomalies.add(Anomaly::split);
    owner->recorded.longest_pause = std::max(owner->recorded.longest_pause, reply.longest_pause);
  }
  if (framing.has_transaction_ids) note_header(holder, offset, *owner);
}

OpenExchange* Conversation::find_asker(const Reply& reply) const {
  const bool names_its_request = reply.message.framing->has_transaction_ids;
  for (auto at = open_.rbegin(); at != open_.rend(); ++at) {
    OpenExchange& exchange = **at;
    // If a serial reply repeats what a newer request got earlier, it is a copy of that and not a late one.
    const bool was_answered_earlier = exchange.is_answered() && exchange.answered_in != turn_;
    if (!names_its_request && was_answered_earlier && same_bytes(exchange.recorded.reply, reply.bytes)) return nullptr;
    if (still_waits(exchange) && suits(exchange, reply)) return &exchange;
  }
  return find_inherited(reply);
}

OpenExchange* Conversation::find_inherited(const Reply& reply) const {
  for (const auto& exchange : inherited_) {
    const bool may_be_answered = exchange->is_unheard() && exchange->framing() == *reply.message.framing;
    if (may_be_answered && exchange->request && disagreements(*exchange->request, reply.message, dialects_).none())
      return exchange.get();
  }
  return nullptr;
}

bool Conversation::still_waits(const OpenExchange& exchange) const {
  if (exchange.is_answered()) return false;
  if (exchange.framing().has_transaction_ids) return true;
  // A serial reply names no request, so it can be late only for one that has received nothing.
  const bool is_current = &exchange == open_.back().get();
  return is_current || exchange.state == OpenExchange::State::waiting;
}

bool Conversation::suits(const OpenExchange& exchange, const Reply& reply) const {
  if (exchange.turn > reply.began_in) return false;
  if (!exchange.has_request()) return &exchange == open_.back().get();
  if (exchange.framing() != *reply.message.framing) return false;
  return !exchange.request || disagreements(*exchange.request, reply.message, dialects_).none();
}

OpenExchange* Conversation::find_original(const Reply& copy) const {
  for (auto at = open_.rbegin(); at != open_.rend(); ++at) {
    if (same_bytes((*at)->recorded.reply, copy.bytes)) return at->get();
  }
  return nullptr;
}

/// The unanswered request whose transaction id these bytes start with.
OpenExchange* Conversation::find_transaction(ByteView start) const {
  for (auto at = open_.rbegin(); at != open_.rend(); ++at) {
    OpenExchange& exchange = **at;
    if (exchange.is_answered() || !exchange.framing().has_transaction_ids) continue;
    if (mbap::same_transaction(start, exchange.recorded.request)) return &exchange;
  }
  return nullptr;
}

void Conversation::accept(OpenExchange& owner, const Reply& reply) {
  const Recorded& current = open_.back()->recorded;
  Recorded& recorded = owner.recorded;
  recorded.reply = copy_of(reply.bytes);
  recorded.framing = reply.message.framing;
  if (reply.message.is_exception()) recorded.anomalies.add(Anomaly::exception);
  if (&recorded != &current) recorded.anomalies.add(Anomaly::late);
  const bool is_timed = recorded.time && current.time && !recorded.time_is_coarse && !current.time_is_coarse;
  if (owner.has_request() && is_timed)
    recorded.latency = *current.time + current.received.chunks[reply.last_chunk].after - *recorded.time;
  // A master that reopened its port has stopped waiting by its next request.
  if (&recorded != &current && is_timed && !recorded.waited) recorded.waited = *current.time - *recorded.time;
  if (came_after_timeout(recorded)) recorded.anomalies.add(Anomaly::late);
  if (&recorded != &current) note_pipelining(recorded);
  owner.state = OpenExchange::State::answered;
  owner.answered_in = turn_;
}

/// For an exchange whose reply came after a later request. A master that is known to send several requests at once has
/// not given up on this one just because it sent another, unless it sent the same again.
void Conversation::note_pipelining(Recorded& overtaken) {
  const auto shows_pipelining = [](const std::shared_ptr<OpenExchange>& exchange) {
    const Recorded& recorded = exchange->recorded;
    const bool was_overtaken = !exchange->is_answered() || recorded.anomalies.has(Anomaly::late);
    return was_overtaken && recorded.was_followed_at_once() && !recorded.master_gave_up;
  };
  master_pipelines_ = master_pipelines_ || std::ranges::any_of(open_, shows_pipelining);
  if (!master_pipelines_) return;
  for (auto at = open_.rbegin(); at != open_.rend() && &(*at)->recorded != &overtaken; ++at) {
    if (same_but_for_transaction((*at)->recorded.request, overtaken.request)) return;
  }
  overtaken.is_in_a_pipeline = true;
}

void Conversation::reject(OpenExchange& owner, const Reply& reply) const {
  Anomalies& anomalies = owner.recorded.anomalies;
  if (owner.framing() != *reply.message.framing) {
    anomalies.add(Anomaly::noise);
    return;
  }
  const Anomalies wrong = owner.request ? disagreements(*owner.request, reply.message, dialects_) : Anomalies{};
  // The reply to another request differs in other fields too, and that says nothing more.
  if (wrong.has(Anomaly::wrong_transaction)) {
    anomalies.add(Anomaly::wrong_transaction);
  } else {
    anomalies |= wrong;
  }
  if (wrong.none()) anomalies.add(Anomaly::duplicate);  // It suits the request, which has had its reply.
  owner.note_wrong_reply();
}

/// Bytes that made no valid frame: a damaged reply, if one begins among them, and noise.
void Conversation::explain_gap(OpenExchange& holder, ByteView bytes, std::size_t offset) {
  // Some masters give every request the same transaction id.
  const bool is_holders = mbap::same_transaction(bytes, holder.recorded.request);
  OpenExchange* same_transaction = is_holders ? nullptr : find_transaction(bytes);
  OpenExchange& owner = same_transaction == nullptr ? holder : *same_transaction;
  const bool is_waiting = owner.state == OpenExchange::State::waiting;
  if (is_waiting && !owner.has_request()) owner.recorded.framing = &guess_framing(bytes, owner.framing());
  const auto reply = is_waiting ? find_damaged_reply(owner, bytes, dialects_) : std::nullopt;
  if (!reply || reply->offset != 0 || reply->has_surplus) holder.recorded.anomalies.add(Anomaly::noise);
  if (!reply) return;
  owner.recorded.anomalies.add(reply->anomaly);
  owner.note_wrong_reply();
  note_header(holder, offset + reply->offset, owner);
}

}  // namespace metersim
