// DL/T 645: [FE...] 68 A0..A5 68 C L DATA CS 16. Each byte of data is sent plus 33H, and CS sums all from the first 68.

#include <numeric>

#include "sim/base/format.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/framing.hpp"

namespace metersim {
namespace dlt645 {
namespace {

constexpr std::uint8_t start_byte = 0x68;
constexpr std::uint8_t end_byte = 0x16;
constexpr std::uint8_t data_bias = 0x33;
constexpr std::size_t longest_preamble = 32;  // Four are usual.

// These count from the first 68.
constexpr std::size_t second_start_offset = 7;
constexpr std::size_t control_offset = 8;
constexpr std::size_t length_offset = 9;
constexpr std::size_t data_offset = 10;

std::uint8_t checksum(ByteView bytes) { return low_byte(std::accumulate(bytes.begin(), bytes.end(), 0U)); }

ByteView after_preamble(ByteView start) {
  return start.subspan(preamble_size(start.first(std::min(start.size(), longest_preamble))));
}

/// Bytes as the number that they stand for: the last one first, each less `bias`.
std::string digits_of(ByteView bytes, std::uint8_t bias) {
  std::string text;
  for (std::size_t i = bytes.size(); i-- > 0;) text += fmt::format("{:02X}", low_byte(bytes[i] - bias));
  return text;
}

class Dlt645Framing final : public Framing {
 public:
  constexpr Dlt645Framing()
      : Framing({.name = "dlt645",
                 .title = "a DL/T 645",
                 .protocol = "DL/T 645",
                 .application = Application::dlt645,
                 .check_name = "checksum",
                 .trailer_size = 2,
                 .default_line = {.baud = 2400, .parity = Parity::even},
                 .least_reply_delay = std::chrono::milliseconds(20)}) {}

  [[nodiscard]] std::size_t size(ByteView start, Direction /*direction*/, const Dialects& /*dialects*/) const override {
    const ByteView body = after_preamble(start);
    const std::size_t declared = body_size(body);
    return declared == 0 ? 0 : start.size() - body.size() + declared;
  }

  [[nodiscard]] bool has_marks(ByteView start) const override {
    const ByteView body = after_preamble(start);
    return body.size() > second_start_offset && body_size(body) != 0;
  }

  [[nodiscard]] Check check(ByteView frame) const override {
    const ByteView body = after_preamble(frame);
    if (body.empty() || body_size(body) != body.size()) return Check::malformed;
    const ByteView summed = body.first(body.size() - trailer_size);
    return checksum(summed) == body[summed.size()] && body.back() == end_byte ? Check::valid : Check::wrong_value;
  }

  [[nodiscard]] std::string explain_check(ByteView frame) const override {
    if (check(frame) == Check::malformed) return "the DL/T 645 start bytes or length are wrong";
    return "the DL/T 645 checksum or end byte is wrong";
  }

  bool open_into(ByteView frame, Message& message) const override {
    const ByteView body = after_preamble(frame);
    if (body.empty() || body_size(body) != body.size()) return false;
    message.begin({.framing = this, .preamble = frame.size() - body.size()});
    std::ranges::copy(body.subspan(1, message.meter.size()), message.meter.begin());
    message.buffer.push_back(body[control_offset]);
    for (const std::uint8_t byte : body.subspan(data_offset, body[length_offset]))
      message.buffer.push_back(low_byte(byte - data_bias));
    return true;
  }

  void wrap(Bytes& out, const Header& header, ByteView pdu) const override {
    const Pdu content(pdu);
    out.insert(out.end(), header.preamble, preamble_byte);
    const std::size_t start = out.size();
    out.push_back(start_byte);
    append(out, header.meter);
    out.push_back(start_byte);
    out.push_back(content.control);
    out.push_back(low_byte(content.data.size()));
    for (const std::uint8_t byte : content.data) out.push_back(low_byte(byte + data_bias));
    out.push_back(checksum(ByteView(out).subspan(start)));
    out.push_back(end_byte);
  }

  [[nodiscard]] std::vector<Field> fields(ByteView frame, const CutPdu& /*cut_pdu*/) const override {
    Cutter cutter(frame);
    const std::size_t start = preamble_size(frame);
    cutter.take(start, "preamble", to_hex);
    cutter.take(1, "start", to_hex);
    cutter.take(MeterAddress().size(), "meter address", [](ByteView bytes) { return digits_of(bytes, 0); });
    cutter.take(1, "start", to_hex);
    if (!cutter.left().empty()) cut_content(cutter);
    cutter.end_at(frame.size());
    const std::array right{checksum(cutter.done().subspan(start))};
    cutter.take(1, "checksum", [&](ByteView sent) { return check_value_text(sent, right); });
    cutter.take(1, "end", to_hex);
    return cutter.finish();
  }

  [[nodiscard]] std::size_t offset_of(ByteView start, std::size_t index) const override {
    return preamble_size(start) + (index == 0 ? control_offset : data_offset + index - 1);
  }

 private:
  /// As size(), for the bytes from the first 68 on. 16H occurs inside frames, so only the length byte tells the end.
  [[nodiscard]] std::size_t body_size(ByteView body) const {
    if (!body.empty() && body[0] != start_byte) return 0;
    if (body.size() > second_start_offset && body[second_start_offset] != start_byte) return 0;
    return data_offset + (body.size() > length_offset ? body[length_offset] : 0) + trailer_size;
  }

  static void cut_content(Cutter& cutter) {
    const Pdu head(cutter.left().first(1));
    cutter.take(1, "control", [&](ByteView sent) { return fmt::format("{:02X} ({})", sent[0], head.type().name); });
    const std::size_t length = cutter.left().empty() ? 0 : cutter.left()[0];
    cutter.take(1, "length", decimal_text);
    cutter.end_at(cutter.done().size() + length);
    const auto data = [](ByteView bytes) { return digits_of(bytes, data_bias); };
    if (head.is_error()) {
      cutter.take(1, "error code", data);
    } else {
      cutter.take(head.type().identifier_size, "identifier", data);
    }
    cutter.take(cutter.left().size(), "data", data);
  }
};

constexpr Dlt645Framing dlt645_framing;

}  // namespace
}  // namespace dlt645

constinit const Framing& framings::dlt645 = dlt645::dlt645_framing;

}  // namespace metersim
