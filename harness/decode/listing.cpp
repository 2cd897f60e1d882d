#include "harness/decode/listing.hpp"

#include "harness/decode/explanation.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/meaning.hpp"

namespace metersim {
namespace {

constexpr std::size_t most_bytes_shown = 300;
/// Named values are what --meter is asked for, so all of those are shown.
constexpr std::size_t most_raw_words = 16;

std::string meaning_of(const Decoded& decoded, bool is_typed) {
  const Recorded& exchange = *decoded.recorded;
  const Message* question = decoded.question();
  std::string text = decoded.heading ? describe_addressee(*decoded.heading) + "  " : "";
  if (question != nullptr) {
    text += describe_request(*question, decoded.profile);
  } else {
    text += exchange.request.empty() ? "(no request)" : exchange.framing->show(exchange.request);
  }
  if (is_typed && exchange.received.chunks.empty()) return text;
  if (!decoded.reply && exchange.is_incomplete) return text + " -> not known";
  if (!decoded.reply) return text + (exchange.received.chunks.empty() ? " -> nothing" : " -> no valid reply");
  const std::size_t most_values = decoded.profile == nullptr ? most_raw_words : SIZE_MAX;
  return text + " -> " + describe_reply(question, *decoded.reply, decoded.profile, most_values);
}

/// A bar stands between chunks.
std::string chunks_text(const Framing& framing, const Delivery& received) {
  std::string text;
  std::size_t total = 0;
  for (const Chunk& chunk : received.chunks) {
    if (total < most_bytes_shown) {
      if (total != 0) text += " | ";
      text += framing.show(ByteView(chunk.bytes).first(std::min(chunk.bytes.size(), most_bytes_shown - total)));
    }
    total += chunk.bytes.size();
  }
  return total <= most_bytes_shown ? text : fmt::format("{} and {} more", text, total - most_bytes_shown);
}

}  // namespace

std::string latency_text(Duration latency) { return fmt::format("{:.1f} ms", to_seconds(latency) * 1000); }

/// Nothing is held back to learn whether a second stream comes, so its coming names the first.
void Listing::note_stream(std::string& out, const std::string& stream) {
  if (!first_stream_) first_stream_ = stream;
  if (several_streams_ || stream == *first_stream_) return;
  several_streams_ = true;
  if (first_stream_->empty()) return;
  out += paint(fmt::format("      (all above are on stream {})", printable(*first_stream_)), Colour::dim, colour_);
  out += '\n';
}

void Listing::append_details(std::string& out, const Decoded& decoded) const {
  const Recorded& exchange = *decoded.recorded;
  const auto row = [&](std::string_view label, std::string_view text) {
    if (!text.empty()) out += fmt::format("        {:<9}{}\n", label, text);
  };
  const auto cause = [&](std::string_view code, Colour colour, std::string_view text) {
    out += fmt::format("        {} {}\n", paint(fmt::format("[{}]", code), colour, colour_), printable(text));
  };
  row(decoded.place_name(), std::to_string(exchange.place));
  row("request", exchange.framing->show(exchange.request));
  row("received", chunks_text(*exchange.framing, exchange.received));
  if (exchange.anomalies.has(Anomaly::late)) row("reply", exchange.framing->show(exchange.reply));
  if (!decoded.request_error.empty()) cause("bad_request", Colour::red, decoded.request_error);
  const Anomalies problems = exchange.problems();
  for (std::size_t i = 0; i < anomaly_names.size(); ++i) {
    if (!problems[i]) continue;
    cause(anomaly_names[i], Colour::red, explain_anomaly(static_cast<Anomaly>(i), exchange, decoded.profile));
  }
  if (decoded.refusal.gives_no_reading()) {
    cause(name_of(decoded.refusal), Colour::yellow, decoded.why);
  } else if (decoded.refusal) {
    cause(name_of(decoded.refusal), Colour::yellow,
          fmt::format("{} would refuse this: {}", decoded.profile->name, decoded.why));
  }
}

void Listing::append(std::string& out, const Decoded& decoded) {
  const Recorded& exchange = *decoded.recorded;
  note_stream(out, exchange.stream);
  std::string start = fmt::format("{:5}", exchange.number);
  if (exchange.time) start += fmt::format(" {:9.3f}", to_seconds(*exchange.time));
  if (several_streams_ && !exchange.stream.empty()) start += "  " + printable(exchange.stream);
  out += paint(start, Colour::dim, colour_) + "  " + printable(meaning_of(decoded, is_typed_));
  if (exchange.latency) out += paint("  (" + latency_text(*exchange.latency) + ")", Colour::dim, colour_);
  if (exchange.received.hangup)
    out += fmt::format("  then the device closed the connection ({})", name_of(*exchange.received.hangup));
  out += '\n';
  if (decoded.has_problem()) append_details(out, decoded);
}

}  // namespace metersim
