#include "sim/control/journal_ring.hpp"

#include <algorithm>
#include <set>

#include "sim/base/json_writer.hpp"
#include "sim/explain/exchange_text.hpp"
#include "sim/explain/journal.hpp"

namespace metersim {
namespace {

bool is_uneventful(const Exchange& exchange) {
  const Answer& answer = exchange.answer;
  const bool was_served = !answer.reason && !answer.frame.empty();
  // An uneventful entry is put into words later, when the meter may hold something else again.
  const bool tells_of_state = answer.new_line || answer.was_replaced;
  return was_served && exchange.delivery == nullptr && !tells_of_state && warnings_of(exchange).empty();
}

}  // namespace

std::string JournalRing::Entry::json(std::uint64_t sequence) const {
  if (bus == nullptr) return {data.begin(), data.end()};
  const ByteView frame = ByteView(data).first(request_size);
  const auto message = framing->open(frame);
  const Arrival request{connection, at, frame, &*message, framing};
  Answer answer({}, meter);
  answer.frame = ByteView(data).subspan(request_size);
  std::string text;
  append_journal_entry(text, {*bus, *bus, request, answer}, sequence);
  return text;
}

void JournalRing::observe(const Exchange& exchange) {
  ++latest_;
  Entry& entry = entries_.emplace_back();
  if (is_uneventful(exchange)) {
    const Arrival& request = exchange.request;
    entry = {&exchange.bus, exchange.answer.meter, request.connection, request.at, request.framing};
    entry.request_size = request.bytes.size();
    entry.data.reserve(request.bytes.size() + exchange.answer.frame.size());
    append(entry.data, request.bytes);
    append(entry.data, exchange.answer.frame);
  } else {
    std::string text;
    append_journal_entry(text, exchange, latest_);
    entry.data.assign(text.begin(), text.end());
    const bool refused = exchange.cause() && exchange.cause() != Incident::broadcast;
    entry.interest = refused ? Interest::refused : Interest::eventful;
    if (refused) ++refused_;
  }
  bytes_ += entry.size();
  drop_oldest();
}

void JournalRing::drop_oldest() {
  for (; bytes_ > most_bytes_; entries_.pop_front()) bytes_ -= entries_.front().size();
}

void JournalRing::put_into_words() {
  std::uint64_t sequence = latest_ - entries_.size();
  for (Entry& entry : entries_) {
    ++sequence;
    if (entry.bus == nullptr) continue;
    const std::string text = entry.json(sequence);
    bytes_ -= entry.size();
    entry = {.data = Bytes(text.begin(), text.end())};
    bytes_ += entry.size();
  }
  drop_oldest();
}

std::string JournalRing::page(std::uint64_t cursor, std::size_t limit) const {
  const std::uint64_t gone = latest_ - entries_.size();
  const std::uint64_t seen = std::clamp(cursor, cleared_, latest_);
  const std::uint64_t start = std::max(seen, gone);
  std::string text;
  json::Writer json(text, 2);
  json.object().key("entries").array();
  std::uint64_t last = start;
  for (; last < latest_ && last - start < limit && text.size() < limits::journal_page_bytes; ++last) {
    json.raw(entry(last + 1));
  }
  json.end().key("cursor").count(last).key("dropped").count(start - seen).end();
  return text;
}

std::string JournalRing::sample(std::uint64_t cursor, std::size_t limit) const {
  const std::uint64_t seen = std::clamp(cursor, cleared_, latest_);
  const std::uint64_t start = std::max<std::uint64_t>(seen, latest_ - size());
  std::set<std::uint64_t> chosen;
  for (const Interest least : {Interest::refused, Interest::eventful, Interest::none}) {
    const std::size_t room = least == Interest::none ? limit : limit - limit / 5;  // Some plain ones always show.
    for (std::uint64_t sequence = latest_; sequence > start && chosen.size() < room; --sequence) {
      if (at(sequence).interest >= least) chosen.insert(sequence);
    }
  }
  std::string text;
  json::Writer json(text);
  json.object().key("entries").array();
  for (const std::uint64_t sequence : chosen) json.raw(entry(sequence));
  json.end().key("cursor").count(latest_).key("skipped").count(latest_ - seen - chosen.size());
  json.key("total").count(latest_ - cleared_).key("refused").count(refused_).end();
  return text;
}

void JournalRing::clear() {
  entries_.clear();
  bytes_ = 0;
  cleared_ = latest_;
  refused_ = 0;
}

}  // namespace metersim
