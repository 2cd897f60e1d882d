#include "harness/decode/explanation.hpp"

#include "harness/trace/shapes.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/meaning.hpp"
#include "sim/wire/junk.hpp"

namespace metersim {
namespace {

std::string explain_count(const Message& question, const Message& answer, const Dialects& dialects) {
  const Request request = parse_request(question.pdu(), question.operation(dialects));
  if (answer.is_exception())
    return "an exception reply must have exactly one byte of data, its code, and this one does not";
  if (!is_read(request.operation) && !changes_state(request.operation))
    return "the reply's byte count does not fit its length";
  if (!is_read(request.operation)) {
    const ByteView repeated = question.pdu().first(repeated_size(question.pdu(), request.operation));
    return fmt::format("the reply confirms another write: it must repeat {}, and has {}", to_hex(repeated.subspan(1)),
                       to_hex(answer.pdu().subspan(1)));
  }
  return fmt::format("the reply contains {} of data, and the request asks for {}",
                     counted(answer.pdu().size() - 2, "byte"),
                     data_size(table_of(request.operation), request.read.count));
}

std::string explain_disagreement(Anomaly anomaly, const Recorded& exchange, ByteView received,
                                 const Dialects& dialects) {
  const auto question = exchange.open_request();
  const auto answer = question ? frame_with(anomaly, *question, received, dialects) : std::nullopt;
  if (answer && anomaly == Anomaly::wrong_unit)
    return fmt::format("the request went to {}, and {} answered", describe_addressee(*question),
                       describe_addressee(*answer));
  if (!answer || !answer->is_modbus()) return "a valid frame came that does not answer this request";
  if (anomaly == Anomaly::wrong_count) return explain_count(*question, *answer, dialects);
  if (anomaly == Anomaly::wrong_function) {
    return fmt::format("the request has function {:02X}, and the reply {:02X}", byte_of(question->function()),
                       byte_of(answer->function()));
  }
  return fmt::format("the request has transaction id {}, and the reply {}", question->transaction, answer->transaction);
}

/// `reply` is empty where the damaged reply cannot be told from the bytes around it.
std::string explain_damage(Anomaly anomaly, const Framing& framing, ByteView reply, const Dialects& dialects) {
  const bool shows_its_layout = reply.size() >= framing.offset_of(reply, 2);
  if (anomaly == Anomaly::bad_crc)
    return shows_its_layout ? framing.explain_check(reply) + "; the reply was damaged"
                            : "the reply's CRC or checksum is wrong";
  if (anomaly == Anomaly::bad_length)
    return shows_its_layout ? framing.explain_check(reply) : "the length field disagrees with the reply";
  const std::size_t size = framing.implied_size(reply, Direction::reply, dialects);
  if (!shows_its_layout || size <= reply.size()) return "the reply is incomplete";
  return fmt::format("the reply stopped after {} of {} bytes", reply.size(), size);
}

}  // namespace

std::optional<Message> frame_with(Anomaly anomaly, const Message& request, ByteView received,
                                  const Dialects& dialects) {
  const Framing& framing = *request.framing;
  for (ByteView rest = received; !rest.empty(); rest = rest.subspan(1)) {
    const Shape shape = reply_at(rest, framing, dialects);
    if (!shape || *shape.framing != framing) continue;
    auto reply = framing.open(rest.first(shape.size));
    if (disagreements(request, *reply, dialects).has(anomaly)) return reply;
  }
  return std::nullopt;
}

std::string explain_broken_request(const Recorded& exchange, const Profile* profile) {
  if (exchange.has_stray_bytes()) {
    return fmt::format("{} came with a valid request, so a device may not find it, or answer while the line is busy",
                       counted(exchange.stray_before + exchange.stray_after, "stray byte"));
  }
  const ByteView bytes = exchange.request;
  const Framing& framing = *exchange.framing;
  const ProfileDialect dialect(profile);
  const bool has_full_length = framing.implied_size(bytes, Direction::request, dialect) == bytes.size();
  if (has_full_length) return framing.explain_check(bytes);
  Junk junk(framing.carrier, bytes, dialect);
  // That hint is about the emulator's own links.
  if (junk.kind == Junk::Kind::other_carrier) junk.kind = Junk::Kind::unknown;
  return junk.explain(bytes);
}

std::string explain_anomaly(Anomaly anomaly, const Recorded& exchange, const Profile* profile) {
  const Bytes received = exchange.received.bytes();
  const ProfileDialect dialect(profile);
  switch (anomaly) {
    case Anomaly::bad_crc:
    case Anomaly::bad_length:
    case Anomaly::truncated: {
      const bool alone = exchange.anomalies.count() == 1;
      return explain_damage(anomaly, *exchange.framing, alone ? ByteView(received) : ByteView(), dialect);
    }
    case Anomaly::duplicate: return "the reply came twice, so a master may take the copy for its next reply";
    case Anomaly::echo: return "the request came back, as from an RS-485 adapter that hears itself";
    case Anomaly::exception: return "the device refused the request";
    case Anomaly::late: return "the reply came after a later request had been sent";
    case Anomaly::no_reply:
      if (exchange.received.hangup) return "the device closed the connection without answering";
      return received.empty() ? "nothing came" : "what came does not answer this request";
    case Anomaly::noise: return "stray bytes came that belong to no frame";
    case Anomaly::other_master: return "a valid request was heard that this master did not send";
    case Anomaly::split:
      if (exchange.master_gave_up || exchange.anomalies.has(Anomaly::late))
        return "the reply came in pieces, and the master did not wait for all of them";
      return fmt::format("the reply paused for about {:.0f} ms; a master that ends a frame at a silence loses it",
                         to_seconds(exchange.longest_pause) * 1000);
    default: return explain_disagreement(anomaly, exchange, received, dialect);
  }
}

}  // namespace metersim
