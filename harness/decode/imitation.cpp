#include "harness/decode/imitation.hpp"

#include "harness/decode/explanation.hpp"
#include "harness/trace/expected_reply.hpp"
#include "sim/base/format.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim {
namespace {

using Faults = std::vector<std::string>;

constexpr std::size_t most_noise = 32;
constexpr std::int64_t most_offset = 300;

std::string compact_hex(ByteView bytes) {
  std::string text = to_hex(bytes.first(std::min(bytes.size(), most_noise)));
  std::erase(text, ' ');
  return text;
}

std::int64_t whole_milliseconds(Duration time) {
  constexpr std::int64_t an_hour = 3'600'000;
  return std::clamp<std::int64_t>(std::chrono::ceil<std::chrono::milliseconds>(time).count(), 1, an_hour);
}

Faults with_aim(Faults faults, const std::string& aim) {
  for (std::string& fault : faults) {
    if (!aim.empty()) fault += (fault.find(':') == fault.npos ? ":" : ",") + aim;
  }
  return faults;
}

std::string fault_like(const Outcome& refusal) {
  return refusal.kind == Outcome::Kind::silence ? "silence" : fmt::format("exception:code={}", byte_of(refusal.code));
}

/// A master that reads a set length gets stray bytes and then all but the end of the reply. The cut is its own doing.
std::optional<Bytes> noise_before_cut_reply(const Recorded& exchange) {
  if (!exchange.anomalies.has(Anomaly::noise) || !exchange.anomalies.has(Anomaly::truncated)) return std::nullopt;
  const Bytes all = exchange.received.bytes();
  const auto head = find_expected_head(exchange, all, 1, standard_dialects);
  return head ? std::optional(copy_of(ByteView(all).first(*head))) : std::nullopt;
}

void add_noise(Faults& faults, const Recorded& exchange) {
  const StrayBytes stray = stray_bytes_of(exchange);
  if (exchange.reply.empty()) faults.emplace_back("truncate:keep=0");  // The noise comes in place of the reply.
  std::string keys = stray.before.empty() ? "" : "before=" + compact_hex(stray.before);
  if (!stray.after.empty()) keys += (keys.empty() ? "after=" : ",after=") + compact_hex(stray.after);
  faults.push_back(keys.empty() ? "noise" : "noise:" + keys);
}

void add_disagreements(Faults& faults, const Decoded& decoded) {
  const Recorded& exchange = *decoded.recorded;
  const Message* question = decoded.question();
  const auto wrong_reply = [&](Anomaly anomaly) -> std::optional<Message> {
    const bool has_it = exchange.anomalies.has(anomaly) && question != nullptr && question->is_modbus();
    return has_it ? frame_with(anomaly, *question, exchange.received.bytes(), ProfileDialect(decoded.profile))
                  : std::nullopt;
  };
  if (const auto reply = wrong_reply(Anomaly::wrong_transaction))
    faults.push_back(
        fmt::format("wrong_transaction:by={}", static_cast<std::int16_t>(reply->transaction - question->transaction)));
  if (const auto reply = wrong_reply(Anomaly::wrong_unit))
    faults.push_back(fmt::format("wrong_unit:to={}", byte_of(reply->unit)));
  if (wrong_reply(Anomaly::wrong_function)) faults.emplace_back("wrong_function");
  if (const auto reply = wrong_reply(Anomaly::wrong_count);
      reply && is_read(decoded.request->operation) && !reply->is_exception()) {
    const Table table = table_of(decoded.request->operation);
    const auto surplus =
        std::ssize(reply->pdu()) - 2 - static_cast<std::int64_t>(data_size(table, decoded.request->read.count));
    const std::int64_t by = holds_bits(table) ? surplus : surplus / 2;
    faults.push_back(by == 0 || std::abs(by) > max_read_registers ? "wrong_count"
                                                                  : fmt::format("wrong_count:by={}", by));
  }
}

void add_damage(Faults& faults, const Recorded& exchange) {
  const Bytes received = exchange.received.bytes();
  const Anomalies& anomalies = exchange.anomalies;
  if (anomalies.has(Anomaly::bad_crc)) faults.emplace_back("bad_crc");
  if (anomalies.has(Anomaly::truncated)) {
    const bool is_all_reply = anomalies.count() == 1 && std::ssize(received) <= most_offset;
    faults.push_back(is_all_reply ? fmt::format("truncate:keep={}", received.size()) : "truncate");
  }
  if (anomalies.has(Anomaly::bad_length)) {
    const bool starts_with_it = received.size() > mbap::prefix_size && anomalies.count() == 1;
    const std::int64_t by =
        starts_with_it ? mbap::length(received) - std::ssize(ByteView(received).subspan(mbap::prefix_size)) : 0;
    faults.push_back(by == 0 || std::abs(by) > UINT8_MAX ? "bad_length" : fmt::format("bad_length:by={}", by));
  }
}

void add_timing(Faults& faults, const Recorded& exchange) {
  const Anomalies problems = exchange.problems();
  const std::vector<Chunk>& chunks = exchange.received.chunks;
  if (problems.has(Anomaly::split) && !chunks.empty()) {
    const Duration gap = exchange.latency ? *exchange.latency - chunks.front().after : std::chrono::milliseconds(100);
    faults.push_back(fmt::format("split:at={},ms={}",
                                 std::min<std::int64_t>(std::ssize(chunks.front().bytes), most_offset),
                                 whole_milliseconds(gap)));
  } else if (problems.has(Anomaly::late)) {
    faults.push_back(exchange.latency ? fmt::format("delay:ms={}", whole_milliseconds(*exchange.latency)) : "late");
  }
  if (problems.has(Anomaly::duplicate)) faults.emplace_back("duplicate");
}

}  // namespace

StrayBytes stray_bytes_of(const Recorded& exchange) {
  const Bytes all = exchange.received.bytes();
  ByteView received = all;
  if (exchange.anomalies.has(Anomaly::echo)) received = received.subspan(common_prefix(received, exchange.request));
  const auto reply = exchange.reply.empty() ? std::ranges::subrange(received.end(), received.end())
                                            : std::ranges::search(received, exchange.reply);
  return {{received.begin(), reply.begin()}, {reply.end(), received.end()}};
}

std::vector<std::string> faults_like(const Decoded& decoded, const std::string& aim, const Outcome* refusal) {
  const Recorded& exchange = *decoded.recorded;
  const Anomalies& anomalies = exchange.anomalies;
  const bool has_stray_bytes = anomalies.has(Anomaly::noise) || anomalies.has(Anomaly::other_master);
  Faults faults;
  if (const auto noise = noise_before_cut_reply(exchange))
    return with_aim({"noise:before=" + compact_hex(*noise)}, aim);
  if (anomalies.has(Anomaly::exception) && decoded.reply->pdu().size() > 1 && decoded.reply->pdu()[1] != 0)
    faults.push_back(fmt::format("exception:code={}", decoded.reply->pdu()[1]));
  // Beside another master's traffic, a wrong reply is most likely that master's.
  if (!anomalies.has(Anomaly::other_master)) add_disagreements(faults, decoded);
  add_damage(faults, exchange);
  add_timing(faults, exchange);
  // Where no fault makes such a reply, the recorded bytes stand in for it.
  const bool got_a_wrong_reply =
      exchange.reply.empty() && !exchange.received.chunks.empty() && !anomalies.has(Anomaly::no_reply);
  if (faults.empty() ? has_stray_bytes || got_a_wrong_reply : has_stray_bytes && !exchange.reply.empty()) {
    add_noise(faults, exchange);
  } else if (has_stray_bytes) {
    faults.emplace_back("noise");
  }
  if (anomalies.has(Anomaly::echo)) faults.emplace_back("echo");
  const auto hangup = exchange.received.hangup;
  if (hangup && exchange.reply.empty()) {
    faults.push_back(
        fmt::format("disconnect:how={}{}", name_of(*hangup), exchange.received.chunks.empty() ? "" : ",reply"));
  } else if (anomalies.has(Anomaly::no_reply) && !has_stray_bytes && decoded.request_error.empty()) {
    faults.emplace_back("silence");
  }
  if (refusal != nullptr) std::erase(faults, fault_like(*refusal));
  return with_aim(faults, aim);
}

}  // namespace metersim
