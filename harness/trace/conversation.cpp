#include "harness/trace/conversation.hpp"

#include <algorithm>
#include <utility>

#include "harness/trace/expected_reply.hpp"

namespace metersim {

void Conversation::begin(std::shared_ptr<OpenExchange> next) {
  read_current();
  open_.add(std::move(next));
  unread_ = true;
  while (open_.is_oldest_overdue()) give_up_oldest();
}

void Conversation::give_up_oldest() {
  if (open_.oldest() == open_.newest()) read_current();
  if (tail_.holder == open_.oldest()) settle_tail();
  open_.close_oldest();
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
  const std::vector<Chunk>& chunks = open_.newest()->recorded.received.chunks;
  Duration longest{};
  for (std::size_t i = first_chunk + 1; i <= last_chunk; ++i) {
    const Duration sending = character_at_9600 * std::ssize(chunks[i].bytes);
    longest = std::max(longest, chunks[i].after - chunks[i - 1].after - sending);
  }
  return longest;
}

void Conversation::read_current() {
  if (!std::exchange(unread_, false)) return;
  OpenExchange& current = *open_.newest();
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
    const OpenRequests::Reply reply{.bytes = bytes,
                                    .message = *frame->framing->open(bytes),
                                    .began_in = current.turn,
                                    .last_chunk = last_chunk,
                                    .is_split = first_chunk != last_chunk,
                                    .longest_pause = longest_pause(first_chunk, last_chunk)};
    open_.attribute(reply, current, frame->offset);
  }
  for (const Span& gap : gaps_) {
    const ByteView bytes = ByteView(received_).subspan(gap.offset, gap.size);
    const bool may_go_on = gap.end() == received_.size() && current.has_request();
    if (may_go_on) {
      tail_ = {copy_of(bytes), open_.newest(), gap.offset};
    } else {
      open_.explain_gap(current, bytes, gap.offset);
    }
  }
}

void Conversation::find_frames(std::size_t offset) {
  OpenExchange& current = *open_.newest();
  frames_.clear();
  gaps_.clear();
  while (offset < received_.size()) {
    if (const std::size_t echo = frames_.empty() ? echo_at(offset) : 0) {
      current.recorded.anomalies.add(Anomaly::echo);
      current.note_header(offset, current);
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
  const OpenExchange& current = *open_.newest();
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
  const OpenExchange* asker = open_.find_transaction(rest);
  if (asker == nullptr || !has_expected_head(asker->recorded.request, rest, asker->framing(), dialects_)) return 0;
  const std::size_t size = asker->framing().implied_size(rest, Direction::reply, dialects_);
  return size == rest.size() ? size : 0;
}

/// How many bytes at `offset` are the request coming back, whole or in part.
std::size_t Conversation::echo_at(std::size_t offset) const {
  constexpr std::size_t shortest_echo = 3;
  const OpenExchange& current = *open_.newest();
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
  OpenExchange& current = *open_.newest();
  const Framing& framing = current.framing();
  const ByteView rest = ByteView(received_).subspan(offset);
  const std::size_t size = current.request ? framing.measure(rest, Direction::request, dialects_).size : 0;
  if (size == 0) return 0;
  const ByteView bytes = rest.first(size);
  const Message heard = *framing.open(bytes);
  if (!is_sensible_request(heard, dialects_)) return 0;
  // A write by 05 or 06 is its own reply. It is taken for one unless this master has no such request open.
  if (reply_at(rest, framing, dialects_) && open_.has_function(heard.function())) return 0;
  if (open_.has_request(bytes)) {
    current.recorded.anomalies.add(Anomaly::echo);
    return size;
  }
  if (framing.has_transaction_ids && open_.find_transaction(bytes) != nullptr) return 0;  // A reply in a wrong layout.
  current.recorded.anomalies.add(Anomaly::other_master);
  const ByteView after = rest.subspan(size);
  const std::size_t reply_size = framing.measure(after, Direction::reply, dialects_).size;
  const bool is_answered =
      reply_size != 0 && disagreements(heard, *framing.open(after.first(reply_size)), dialects_).none();
  return size + (is_answered ? reply_size : 0);
}

void Conversation::settle_tail() {
  const Tail tail = std::exchange(tail_, {});
  if (tail.holder) open_.explain_gap(*tail.holder, tail.bytes, tail.offset);
}

/// Tries the new bytes as the rest of a reply that began before this request. Returns how many of them that takes.
std::size_t Conversation::continue_tail() {
  if (!tail_.holder || received_.empty()) return 0;
  const Framing& framing = tail_.holder->framing();
  // Only a check value can prove that what looks like a fresh reply is not one.
  const auto looks_fresh = [this] { return open_.find_transaction(received_) != nullptr || reply_from(0).size != 0; };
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
    open_.attribute({bytes, *framing.open(bytes), tail.holder->turn, chunk_at(taken - 1), true}, *tail.holder,
                    tail.offset);
    return taken;
  }
  const bool is_awaited = framing.has_transaction_ids && open_.find_transaction(joined) != nullptr;
  if (is_awaited && framing.implied_size(joined, Direction::reply, dialects_) > joined.size()) {
    tail_.bytes = std::move(joined);
    return received_.size();
  }
  settle_tail();
  return 0;
}

}  // namespace metersim
