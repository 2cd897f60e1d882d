#include "harness/decode/explanation.hpp"

#include <fmt/core.h>

#include "harness/trace/shapes.hpp"
#include "sim/base/text.hpp"
#include "sim/bus/junk.hpp"
#include "sim/meter/meaning.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

class OneDialect final : public Dialects {
 public:
  explicit OneDialect(const Profile* profile) : profile_(profile) {}
  [[nodiscard]] bool serves(UnitId /*unit*/) const override { return true; }
  [[nodiscard]] Operation operation(UnitId /*unit*/, FunctionCode code) const override {
    return layout_of(profile_, code);
  }

 private:
  const Profile* profile_;
};

std::string explain_length_field(ByteView frame) {
  return fmt::format("the length field says {} and is followed by {}", word_at(frame, 4),
                     counted(frame.size() - (mbap_size - 1), "byte"));
}

/// The first sound frame among the received bytes that has this anomaly. Empty if it came after a later request.
ByteView frame_with(Anomaly anomaly, const Recorded& exchange, ByteView received, const Profile* profile) {
  for (ByteView rest = received; !rest.empty(); rest = rest.subspan(1)) {
    const Shape shape = reply_at(rest, exchange.protocol, profile);
    if (!shape || shape.protocol != exchange.protocol) continue;
    const ByteView frame = rest.first(shape.size);
    if (disagreements(exchange.protocol, exchange.request, frame, profile).has(anomaly)) return frame;
  }
  return {};
}

std::string explain_count(const Message& question, const Message& answer, const Profile* profile) {
  const Request request = parse_request(question.pdu, layout_of(profile, FunctionCode{question.pdu[0]}));
  if (!is_read(request.operation)) return "the reply confirms another address or quantity than was written";
  return fmt::format("the reply holds {} of data, and the request asks for {}", counted(answer.pdu.size() - 2, "byte"),
                     data_size(table_of(request.operation), request.read.count));
}

std::string explain_disagreement(Anomaly anomaly, const Recorded& exchange, ByteView received, const Profile* profile) {
  const ByteView frame = frame_with(anomaly, exchange, received, profile);
  if (anomaly == Anomaly::wrong_unit && !frame.empty()) {
    return fmt::format("the request went to {}, and {} answered",
                       describe_addressee(exchange.protocol, exchange.request),
                       describe_addressee(exchange.protocol, frame));
  }
  const auto question = unwrap(exchange.protocol, exchange.request);
  const auto answer = unwrap(exchange.protocol, frame);
  if (!question || !answer) return "a sound frame came that does not answer this request";
  if (anomaly == Anomaly::wrong_count) return explain_count(*question, *answer, profile);
  if (anomaly == Anomaly::wrong_function) {
    return fmt::format("the request has function {:02X}, and the reply {:02X}", question->pdu[0], answer->pdu[0]);
  }
  return fmt::format("the request has transaction id {}, and the reply {}", question->transaction, answer->transaction);
}

/// `reply` is empty where the damaged reply cannot be told from the bytes around it.
std::string explain_damage(Anomaly anomaly, Protocol protocol, ByteView reply, const Profile* profile) {
  if (anomaly == Anomaly::bad_crc) {
    if (reply.size() < 4) return "the reply fails its check value";
    return explain_junk(Cause::bad_crc, Protocol::rtu, reply, OneDialect(profile)) + "; the reply was damaged";
  }
  if (anomaly == Anomaly::bad_length) {
    return reply.size() > mbap_size ? explain_length_field(reply) : "the length field disagrees with the reply";
  }
  const std::size_t size = intended_reply_size(protocol, reply, profile);
  if (reply.size() < pdu_offset(protocol) + 2 || size <= reply.size()) return "the reply began and stopped short";
  return fmt::format("the reply stopped after {} of {} bytes", reply.size(), size);
}

}  // namespace

std::string explain_broken_request(const Recorded& exchange, const Profile* profile) {
  const ByteView bytes = exchange.request;
  const Protocol link = exchange.protocol == Protocol::tcp ? Protocol::tcp : Protocol::rtu;
  if (link == Protocol::tcp && intended_request_size(link, bytes, profile) == bytes.size() &&
      word_at(bytes, 4) != bytes.size() - (mbap_size - 1)) {
    return explain_length_field(bytes);
  }
  const OneDialect dialect(profile);
  const Cause cause = classify_junk(link, bytes, dialect);
  // The hints for a wrong protocol are about the emulator's own links.
  return explain_junk(cause == Cause::wrong_protocol ? Cause::junk : cause, link, bytes, dialect);
}

std::string explain_anomaly(Anomaly anomaly, const Recorded& exchange, const Profile* profile) {
  const Bytes received = exchange.received.bytes();
  switch (anomaly) {
    case Anomaly::bad_crc:
    case Anomaly::bad_length:
    case Anomaly::truncated: {
      const bool alone = exchange.anomalies.count() == 1;
      return explain_damage(anomaly, exchange.protocol, alone ? ByteView(received) : ByteView(), profile);
    }
    case Anomaly::duplicate: return "the reply came twice, so a master may take the copy for its next reply";
    case Anomaly::echo: return "the request came back, as from an RS-485 adapter that hears itself";
    case Anomaly::exception: return "the device refused the request";
    case Anomaly::late: return "the reply came after a later request had been sent";
    case Anomaly::no_reply:
      if (exchange.received.hangup) return "the device hung up without answering";
      return received.empty() ? "nothing came" : "what came does not answer this request";
    case Anomaly::noise: return "stray bytes came that belong to no frame";
    case Anomaly::split: return "the reply came in pieces, so a master must read on until it is whole";
    default: return explain_disagreement(anomaly, exchange, received, profile);
  }
}

}  // namespace metersim
