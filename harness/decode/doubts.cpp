#include "harness/decode/doubts.hpp"

#include <algorithm>

#include "harness/decode/listing.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {

void Doubts::add(const Recorded& exchange) {
  if (exchange.is_incomplete && exchange.reply.empty()) ++incomplete_;
  if (exchange.master_gave_up) ++logged_errors_;
  add_to_edges(exchange);
  // The next request of a master that pipelines does not show whether it has given up on this one.
  const bool is_overtaken = exchange.anomalies.has(Anomaly::late);
  const bool is_excused = (exchange.is_in_a_pipeline || is_overtaken) && !exchange.problems().has(Anomaly::late);
  const Duration latency = exchange.latency.value_or(Duration::zero());
  if (!is_excused || latency <= shortest_usual_timeout) return;
  ++slow_in_pipeline_;
  slowest_in_pipeline_ = std::max(slowest_in_pipeline_, latency);
}

void Doubts::add_to_edges(const Recorded& exchange) {
  constexpr std::size_t most_remembered = 256;
  const bool may_still_wait =
      exchange.anomalies.has(Anomaly::no_reply) && !exchange.master_gave_up && !exchange.received.hangup;
  ends_in_silence_ = may_still_wait && exchange.received.chunks.empty();
  if (!exchange.time || exchange.time_is_coarse) return;
  const Duration latency = exchange.latency.value_or(Duration::zero());
  slowest_ = std::max(slowest_, latency);
  end_ = std::max(end_, *exchange.time + latency);
  if (exchange.anomalies.has(Anomaly::wrong_transaction) && !first_wrong_transaction_)
    first_wrong_transaction_ = exchange.time;
  // On a serial line, the next request ends the wait.
  if (may_still_wait && exchange.framing->has_transaction_ids) unanswered_.push_back(*exchange.time);
  if (unanswered_.size() > most_remembered) unanswered_.pop_front();
}

std::uint64_t Doubts::cut_off_requests() const {
  const auto is_near_the_end = [this](Duration time) { return end_ - time <= slowest_; };
  return static_cast<std::uint64_t>(std::ranges::count_if(unanswered_, is_near_the_end));
}

bool Doubts::may_start_with_earlier_replies() const {
  return first_wrong_transaction_ && *first_wrong_transaction_ < slowest_;
}

std::vector<std::string> Doubts::list(const Reading& reading, const Symptoms& symptoms) const {
  std::vector<std::string> all;
  const auto add = [&](std::uint64_t count, std::string_view one, std::string_view several) {
    if (count != 0) all.push_back(counted(count, one, several));
  };
  add(reading.count_of(Reading::Kind::left_out), "place in the trace was left out",
      "places in the trace were left out");
  add(incomplete_, "exchange could not be read whole, so it is not judged",
      "exchanges could not be read whole, so they are not judged");
  add(reading.count_of(Reading::Kind::direction), "frame's direction was guessed", "frames' directions were guessed");
  add(reading.count_of(Reading::Kind::assumption), "frame was read in a way that the log does not prove",
      "frames were read in a way that the log does not prove");
  if (symptoms.requests == 0)
    all.emplace_back("the trace shows no request, so a wrong or missing reply would not show");
  if (!symptoms.problems) {
    add(logged_errors_, "exchange has an error in the log that its frames do not explain",
        "exchanges have an error in the log that their frames do not explain");
  }
  if (slow_in_pipeline_ != 0 && !symptoms.of(Anomaly::late)) {
    all.push_back(fmt::format(
        "the master sends several requests at once, so a timeout would not show, and {} slow; check that its timeout "
        "is over {}",
        counted(slow_in_pipeline_, "reply was", "replies were"), latency_text(slowest_in_pipeline_)));
  }
  if (!reading.may_be_an_excerpt) return all;
  if (may_start_with_earlier_replies())
    all.emplace_back("the first wrong_transaction may be the reply to a request from before the trace begins");
  const bool may_be_one_sided = symptoms.received == 0 && symptoms.given_up == 0 && symptoms.of(Anomaly::no_reply);
  const std::uint64_t cut_off = cut_off_requests();
  if (may_be_one_sided) {
    all.emplace_back("the trace shows no reply and no timeout, so it may contain only the requests");
  } else if (ends_in_silence_ && cut_off <= 1) {
    all.emplace_back("the last request may have been answered after the trace ends");
  } else if (cut_off != 0) {
    all.push_back(counted(cut_off, "request") + " near the end may have been answered after the trace ends");
  }
  return all;
}

}  // namespace metersim
