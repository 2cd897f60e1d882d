#include "harness/trace/conversation.hpp"

#include <algorithm>
#include <utility>

#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

/// How many further requests a second copy of a reply may come after.
constexpr std::uint64_t duplicate_window = 4;

std::size_t common_prefix(ByteView a, ByteView b) {
  return static_cast<std::size_t>(std::ranges::mismatch(a, b).in1 - a.begin());
}

bool has_request(const OpenExchange& exchange) { return !exchange.recorded.request.empty(); }

/// How many leading bytes a request shares with its reply, so that only more than these prove an echo.
std::size_t shared_with_reply(const Recorded& exchange, const Profile* profile) {
  const auto message = unwrap(exchange.protocol, exchange.request);
  if (!message) return dlt645::preamble_size(exchange.request) + dlt645::control_offset;
  const Request request = parse_request(message->pdu, layout_of(profile, FunctionCode{message->pdu[0]}));
  if (request.operation == Operation::unknown) return SIZE_MAX;  // 14H and 15H, for two, may answer with the request.
  if (reply_size(message->pdu, request.operation) == message->pdu.size() && !is_read(request.operation))
    return SIZE_MAX;
  if (exchange.protocol == Protocol::tcp) return mbap_size - 1;
  if (!is_read(request.operation)) return 6;
  return message->pdu.size() > 1 && message->pdu[1] == data_size(table_of(request.operation), request.read.count) ? 4
                                                                                                                  : 2;
}

/// The size of the normal reply to an RTU read; else 0. A damaged reply's own byte count cannot be trusted.
std::size_t expected_rtu_size(ByteView request, const Profile* profile) {
  const auto message = unwrap(Protocol::rtu, request);
  if (!message) return 0;
  const Request parsed = parse_request(message->pdu, layout_of(profile, FunctionCode{message->pdu[0]}));
  return parsed.well_formed && is_read(parsed.operation) ? 5 + data_size(table_of(parsed.operation), parsed.read.count)
                                                         : 0;
}

}  // namespace

void Conversation::begin(std::shared_ptr<OpenExchange> next) {
  read_current();
  next->turn = ++turn_;
  open_.push_back(std::move(next));
  unread_ = true;
  while (open_.size() > 2) {
    const OpenExchange& oldest = *open_.front();
    const bool answered = !oldest.recorded.reply.empty();
    if (turn_ <= (answered ? oldest.answered_in + duplicate_window : oldest.turn + late_window)) break;
    give_up_oldest();
  }
}

void Conversation::give_up_oldest() {
  if (open_.size() == 1) read_current();
  if (tail_.holder == open_.front()) settle_tail();
  OpenExchange& oldest = *open_.front();
  Recorded& recorded = oldest.recorded;
  if (has_request(oldest) && !oldest.got_something && !is_broadcast(recorded.protocol, recorded.request)) {
    recorded.anomalies.add(Anomaly::no_reply);
  }
  oldest.closed = true;
  open_.pop_front();
}

void Conversation::close_all() {
  read_current();
  settle_tail();
  while (!empty()) give_up_oldest();
}

std::size_t Conversation::chunk_at(std::size_t offset) const {
  const auto& chunks = open_.back()->recorded.received.chunks;
  std::size_t index = 0;
  for (; index + 1 < chunks.size() && offset >= chunks[index].bytes.size(); ++index)
    offset -= chunks[index].bytes.size();
  return index;
}

Conversation::Span Conversation::frame_at(std::size_t offset) const {
  const Recorded& current = open_.back()->recorded;
  const ByteView rest = ByteView(received_).subspan(offset);
  Shape shape = reply_at(rest, current.protocol, profile_);
  // With no CRC, stray zeros pass for a Modbus TCP header too easily.
  if (shape.protocol == Protocol::tcp && current.protocol != Protocol::tcp && offset != 0) shape = {};
  if (!shape && has_request(*open_.back()) && is_sound(current.protocol, rest) &&
      !request_at(rest, current.protocol, profile_)) {
    shape = {current.protocol, rest.size()};  // A vendor's own layout, or a byte count that is wrong.
  }
  return {offset, shape.size, shape.protocol};
}

std::size_t Conversation::echo_at(std::size_t offset) const {
  const Recorded& current = open_.back()->recorded;
  const ByteView rest = ByteView(received_).subspan(offset);
  const std::size_t size = common_prefix(rest, current.request);
  if (size < 3) return 0;
  const std::size_t shared = shared_with_reply(current, profile_);
  if (size == current.request.size() && shared != SIZE_MAX) return size;
  if (size < current.request.size() && frame_at(offset).size != 0) return 0;
  const Span next = size < rest.size() ? frame_at(offset + size) : Span{};
  if (shared == SIZE_MAX)
    return next.size != 0 && !same_bytes(rest.subspan(size, next.size), current.request) ? size : 0;
  return size > shared && (size == rest.size() || next.size != 0) ? size : 0;
}

OpenExchange* Conversation::awaiting(ByteView start) const {
  for (auto at = open_.rbegin(); at != open_.rend(); ++at) {
    const Recorded& recorded = (*at)->recorded;
    const bool same_transaction = recorded.protocol == Protocol::tcp && common_prefix(start, recorded.request) >= 4;
    if (same_transaction && recorded.reply.empty()) return at->get();
  }
  return nullptr;
}

/// The newest request that a frame suits and that still waits gets it. Failing that it is a copy, or a wrong reply.
OpenExchange& Conversation::attribute(Protocol protocol, ByteView frame, bool split, std::size_t end,
                                      std::uint64_t began_in) {
  OpenExchange& current = *open_.back();
  const auto suits = [&](const OpenExchange& exchange) {
    const Recorded& recorded = exchange.recorded;
    if (exchange.turn > began_in) return false;
    if (!has_request(exchange)) return &exchange == &current;
    return recorded.protocol == protocol && disagreements(protocol, recorded.request, frame, profile_).none();
  };
  const auto newest = [&](const auto& wanted) -> OpenExchange* {
    const auto found =
        std::find_if(open_.rbegin(), open_.rend(), [&](const auto& exchange) { return wanted(*exchange); });
    return found == open_.rend() ? nullptr : found->get();
  };
  // A serial reply names no request. If it repeats a newer exchange's reply, it is a copy of that and not a late one.
  bool overtaken = false;
  OpenExchange* owner = newest([&](const OpenExchange& exchange) {
    const bool answered = !exchange.recorded.reply.empty();
    overtaken = overtaken || (protocol != Protocol::tcp && answered && exchange.answered_in != turn_ &&
                              same_bytes(exchange.recorded.reply, frame));
    return !answered && !overtaken && (!exchange.got_something || protocol == Protocol::tcp || &exchange == &current) &&
           suits(exchange);
  });
  if (owner != nullptr) {
    Recorded& recorded = owner->recorded;
    recorded.reply = copy_of(frame);
    if (!has_request(*owner)) recorded.protocol = protocol;
    if (is_exception(protocol, frame)) recorded.anomalies.add(Anomaly::exception);
    if (owner != &current) recorded.anomalies.add(Anomaly::late);
    if (has_request(*owner) && recorded.time && current.recorded.time) {
      recorded.latency =
          *current.recorded.time + current.recorded.received.chunks[chunk_at(end - 1)].after - *recorded.time;
    }
    owner->answered_in = turn_;
  } else if (owner = newest([&](const OpenExchange& exchange) { return same_bytes(exchange.recorded.reply, frame); });
             owner != nullptr) {
    owner->recorded.anomalies.add(Anomaly::duplicate);
  } else {
    OpenExchange* same_transaction = awaiting(frame);
    owner = same_transaction == nullptr ? &current : same_transaction;
    Recorded& recorded = owner->recorded;
    const Anomalies wrong = disagreements(protocol, recorded.request, frame, profile_);
    if (recorded.protocol != protocol) {
      recorded.anomalies.add(Anomaly::noise);
      return *owner;
    }
    recorded.anomalies |= wrong;
    if (wrong.none()) recorded.anomalies.add(Anomaly::duplicate);
  }
  if (split) owner->recorded.anomalies.add(Anomaly::split);
  owner->got_something = true;
  return *owner;
}

/// Bytes that made no sound frame: a damaged reply, if one begins among them, and noise.
void Conversation::explain_gap(OpenExchange& holder, ByteView bytes, std::size_t offset) {
  OpenExchange* same_transaction = awaiting(bytes);
  OpenExchange& owner = same_transaction == nullptr ? holder : *same_transaction;
  Recorded& recorded = owner.recorded;
  if (!has_request(owner) && !owner.got_something) recorded.protocol = guess_protocol(bytes, recorded.protocol);
  const Protocol protocol = recorded.protocol;
  std::size_t start = 0;
  while (has_request(owner) && start < bytes.size() &&
         !begins_reply_to(protocol, recorded.request, bytes.subspan(start)))
    ++start;
  if (start != 0 && protocol == Protocol::rtu && intended_reply_size(protocol, bytes, profile_) == bytes.size()) {
    start = 0;  // The damage is in the unit id or the function code.
  }
  const ByteView reply = bytes.subspan(start);
  const std::size_t expected = protocol == Protocol::rtu ? expected_rtu_size(recorded.request, profile_) : 0;
  std::size_t size = intended_reply_size(protocol, reply, profile_);
  // Longer than its byte count says, yet shorter than what was asked for: the count is among the bytes that were lost.
  if (size != 0 && size < reply.size() && reply.size() < expected && !is_exception(protocol, reply)) size = expected;
  if (reply.empty() || size == 0 || owner.got_something || (start != 0 && reply.size() < 2)) {
    holder.recorded.anomalies.add(Anomaly::noise);
    return;
  }
  const bool has_length = protocol == Protocol::tcp && reply.size() > mbap_size + 1;
  const bool full_length = reply.size() >= size || reply.size() == expected;
  if (has_length && word_at(reply, 4) + mbap_size - 1 != size) {
    recorded.anomalies.add(Anomaly::bad_length);
  } else if (full_length) {
    recorded.anomalies.add(protocol == Protocol::tcp ? Anomaly::noise : Anomaly::bad_crc);
  } else {
    recorded.anomalies.add(Anomaly::truncated);
  }
  const bool surplus = reply.size() > size && reply.size() != expected;
  if (start != 0 || surplus) holder.recorded.anomalies.add(Anomaly::noise);
  if (protocol == Protocol::tcp) holder.recorded.headers.push_back({offset + start, recorded.number});
  owner.got_something = true;
}

void Conversation::settle_tail() {
  const Tail tail = std::exchange(tail_, {});
  if (tail.holder) explain_gap(*tail.holder, tail.bytes, tail.offset);
}

/// Tries the new bytes as the rest of a reply that began before this request. Returns how many of them that takes.
std::size_t Conversation::continue_tail() {
  if (!tail_.holder || received_.empty()) return 0;
  const Protocol protocol = tail_.holder->recorded.protocol;
  // Only a CRC can prove that what looks like a fresh reply is not one.
  if (protocol != Protocol::tcp || (awaiting(received_) == nullptr && frame_at(0).size == 0)) {
    Bytes joined = tail_.bytes;
    append(joined, received_);
    const Shape shape = reply_at(joined, protocol, profile_);
    if (shape.protocol == protocol && shape.size > tail_.bytes.size()) {
      const Tail tail = std::exchange(tail_, {});
      const std::size_t taken = shape.size - tail.bytes.size();
      const OpenExchange& owner =
          attribute(protocol, ByteView(joined).first(shape.size), true, taken, tail.holder->turn);
      if (protocol == Protocol::tcp) tail.holder->recorded.headers.push_back({tail.offset, owner.recorded.number});
      return taken;
    }
    if (protocol == Protocol::tcp && awaiting(joined) != nullptr &&
        intended_reply_size(protocol, joined, profile_) > joined.size()) {
      tail_.bytes = std::move(joined);
      return received_.size();
    }
  }
  settle_tail();
  return 0;
}

void Conversation::read_current() {
  if (!std::exchange(unread_, false)) return;
  OpenExchange& current = *open_.back();
  received_.clear();
  for (const Chunk& chunk : current.recorded.received.chunks) append(received_, chunk.bytes);
  frames_.clear();
  gaps_.clear();
  for (std::size_t offset = continue_tail(); offset < received_.size();) {
    if (const std::size_t echo = frames_.empty() ? echo_at(offset) : 0) {
      current.recorded.anomalies.add(Anomaly::echo);
      if (current.recorded.protocol == Protocol::tcp)
        current.recorded.headers.push_back({offset, current.recorded.number});
      offset += echo;
    } else if (const Span frame = frame_at(offset); frame.size != 0) {
      offset += frames_.emplace_back(frame).size;
    } else {
      if (gaps_.empty() || gaps_.back().offset + gaps_.back().size != offset) gaps_.push_back({offset});
      ++gaps_.back().size;
      ++offset;
    }
  }
  // Last first: of two replies that both suit the request, the earlier is a late one.
  for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame) {
    const std::size_t end = frame->offset + frame->size;
    const OpenExchange& owner = attribute(frame->protocol, ByteView(received_).subspan(frame->offset, frame->size),
                                          chunk_at(frame->offset) != chunk_at(end - 1), end, turn_);
    if (frame->protocol == Protocol::tcp) current.recorded.headers.push_back({frame->offset, owner.recorded.number});
  }
  for (const Span& gap : gaps_) {
    const ByteView bytes = ByteView(received_).subspan(gap.offset, gap.size);
    if (gap.offset + gap.size == received_.size() && has_request(current)) {
      tail_ = {copy_of(bytes), open_.back(), gap.offset};
    } else {
      explain_gap(current, bytes, gap.offset);
    }
  }
}

}  // namespace metersim
