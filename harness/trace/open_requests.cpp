#include "harness/trace/open_requests.hpp"

#include <algorithm>

#include "harness/trace/expected_reply.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim {
namespace {

/// How many further requests a reply may come after and still be found.
constexpr std::uint64_t late_window = 64;
/// How many further requests a second copy of a reply may come after.
constexpr std::uint64_t duplicate_window = 4;

/// A log may report an error just before it shows the bytes that caused it, so the times must be well apart.
bool is_reply_after_timeout(Duration latency, Duration waited) {
  constexpr auto time_to_log = std::chrono::milliseconds(10);
  return waited >= shortest_timeout && latency > waited + time_to_log;
}

bool came_after_timeout(const Recorded& recorded) {
  return recorded.master_gave_up && recorded.waited && recorded.latency &&
         is_reply_after_timeout(*recorded.latency, *recorded.waited);
}

/// A log's timeout is noted on the newest request. It holds as well for one that was sent along and was still open.
void share_timeout(const Recorded& newest, Recorded& earlier) {
  if (!newest.master_gave_up || !earlier.was_followed_at_once()) return;
  if (!newest.time || !newest.waited || !earlier.time || !earlier.latency) return;
  const Duration waited = *newest.time + *newest.waited - *earlier.time;
  if (!is_reply_after_timeout(*earlier.latency, waited)) return;
  earlier.master_gave_up = true;
  earlier.waited = waited;
}

}  // namespace

void OpenRequests::add(std::shared_ptr<OpenExchange> next) {
  if (!open_.empty()) note_how_it_moved_on(*open_.back());
  next->turn = ++turn_;
  open_.push_back(std::move(next));
  if (turn_ > duplicate_window) inherited_.clear();
}

bool OpenRequests::is_oldest_overdue() const {
  if (open_.size() <= 2) return false;
  const OpenExchange& oldest = *open_.front();
  const std::uint64_t last_turn =
      oldest.is_answered() ? oldest.answered_in + duplicate_window : oldest.turn + late_window;
  return turn_ > last_turn;
}

void OpenRequests::close_oldest() {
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

bool OpenRequests::has_earlier_waiting() const {
  const auto waits = [&](const auto& exchange) {
    return exchange != open_.back() && exchange->has_request() && exchange->state == OpenExchange::State::waiting;
  };
  return std::ranges::any_of(open_, waits) || !inherited_.empty();
}

bool OpenRequests::has_function(FunctionCode function) const {
  return std::ranges::any_of(open_,
                             [&](const auto& own) { return own->request && own->request->function() == function; });
}

bool OpenRequests::has_request(ByteView bytes) const {
  return std::ranges::any_of(open_, [&](const auto& own) { return same_bytes(own->recorded.request, bytes); });
}

void OpenRequests::attribute(const Reply& reply, OpenExchange& holder, std::size_t offset) {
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
  if (framing.has_transaction_ids) holder.note_header(offset, *owner);
}

OpenExchange* OpenRequests::find_asker(const Reply& reply) const {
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

OpenExchange* OpenRequests::find_inherited(const Reply& reply) const {
  for (const auto& exchange : inherited_) {
    const bool may_be_answered = exchange->is_unheard() && exchange->framing() == *reply.message.framing;
    if (may_be_answered && exchange->request && disagreements(*exchange->request, reply.message, dialects_).none())
      return exchange.get();
  }
  return nullptr;
}

bool OpenRequests::still_waits(const OpenExchange& exchange) const {
  if (exchange.is_answered()) return false;
  if (exchange.framing().has_transaction_ids) return true;
  // A serial reply names no request, so it can be late only for one that has received nothing.
  const bool is_current = &exchange == open_.back().get();
  return is_current || exchange.state == OpenExchange::State::waiting;
}

bool OpenRequests::suits(const OpenExchange& exchange, const Reply& reply) const {
  if (exchange.turn > reply.began_in) return false;
  if (!exchange.has_request()) return &exchange == open_.back().get();
  if (exchange.framing() != *reply.message.framing) return false;
  return !exchange.request || disagreements(*exchange.request, reply.message, dialects_).none();
}

OpenExchange* OpenRequests::find_original(const Reply& copy) const {
  for (auto at = open_.rbegin(); at != open_.rend(); ++at) {
    if (same_bytes((*at)->recorded.reply, copy.bytes)) return at->get();
  }
  return nullptr;
}

OpenExchange* OpenRequests::find_transaction(ByteView start) const {
  for (auto at = open_.rbegin(); at != open_.rend(); ++at) {
    OpenExchange& exchange = **at;
    if (exchange.is_answered() || !exchange.framing().has_transaction_ids) continue;
    if (mbap::same_transaction(start, exchange.recorded.request)) return &exchange;
  }
  return nullptr;
}

void OpenRequests::accept(OpenExchange& owner, const Reply& reply) {
  const Recorded& current = open_.back()->recorded;
  Recorded& recorded = owner.recorded;
  const bool is_overtaken = &recorded != &current;
  recorded.reply = copy_of(reply.bytes);
  recorded.framing = reply.message.framing;
  if (reply.message.is_exception()) recorded.anomalies.add(Anomaly::exception);
  if (is_overtaken) recorded.anomalies.add(Anomaly::late);
  const bool is_timed = recorded.time && current.time && !recorded.time_is_coarse && !current.time_is_coarse;
  if (owner.has_request() && is_timed)
    recorded.latency = *current.time + current.received.chunks[reply.last_chunk].after - *recorded.time;
  // A master that reopened its port has stopped waiting by its next request.
  if (is_overtaken && is_timed && !recorded.waited) recorded.waited = *current.time - *recorded.time;
  if (is_overtaken) share_timeout(current, recorded);
  if (came_after_timeout(recorded)) recorded.anomalies.add(Anomaly::late);
  recorded.is_in_a_pipeline = master_pipelines() && !was_sent_again(recorded);
  owner.state = OpenExchange::State::answered;
  owner.answered_in = turn_;
}

/// Only a request after which nothing came shows the master's habit: one that takes a stale reply for its own also
/// moves on at once.
void OpenRequests::note_how_it_moved_on(const OpenExchange& left) {
  const Recorded& recorded = left.recorded;
  const bool is_telling = left.has_request() && left.received_size == 0 && recorded.waited && !recorded.master_gave_up;
  if (is_telling) ++(recorded.was_followed_at_once() ? moved_on_at_once_ : moved_on_after_a_wait_);
}

/// TCP may deliver two requests together after a loss, so a few such pairs among many timeouts prove nothing.
bool OpenRequests::master_pipelines() const {
  constexpr std::uint64_t most_waits_for_each = 10;
  return moved_on_at_once_ != 0 && moved_on_after_a_wait_ <= moved_on_at_once_ * most_waits_for_each;
}

bool OpenRequests::was_sent_again(const Recorded& recorded) const {
  for (auto at = open_.rbegin(); at != open_.rend() && &(*at)->recorded != &recorded; ++at) {
    if (mbap::same_but_for_transaction((*at)->recorded.request, recorded.request)) return true;
  }
  return false;
}

void OpenRequests::reject(OpenExchange& owner, const Reply& reply) const {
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

void OpenRequests::explain_gap(OpenExchange& holder, ByteView bytes, std::size_t offset) {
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
  holder.note_header(offset + reply->offset, owner);
}

}  // namespace metersim
