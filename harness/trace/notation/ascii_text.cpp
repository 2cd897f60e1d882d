#include "harness/trace/notation/ascii_text.hpp"

#include <numeric>

#include "harness/trace/frame_search.hpp"
#include "harness/trace/notation/characters.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/wire/framing.hpp"

namespace metersim::logs {
namespace {

constexpr std::size_t fewest_digits = 6;  // A unit id, a function code and the LRC.

bool spells_line_end(std::string_view rest) {
  const std::string text = lower(trim(rest.substr(0, 8)));
  return std::ranges::any_of(std::array{"\\r", "<cr>", "[cr]", "{cr}", "cr lf", "crlf", "^m"},
                             [&](const char* spelling) { return text.starts_with(spelling); });
}

/// One in 256 numbers passes for a frame by its LRC, so its function must be known too, and its length must suit.
bool has_known_layout(const Message& message) {
  if (standard_operation(message.plain_function()) == Operation::unknown) return false;
  return message.can_be(Direction::request, standard_dialects) || message.can_be(Direction::reply, standard_dialects);
}

/// A record of Intel HEX has the same colon and check value. It starts with its data's size, an address and its type.
bool is_intel_hex(ByteView bytes) {
  constexpr std::size_t overhead = 5;
  constexpr std::uint8_t last_type = 5;
  return bytes.size() >= overhead && bytes.size() == bytes[0] + overhead && bytes[3] <= last_type;
}

Bytes frame_of(std::string_view digits) {
  const std::string text = fmt::format(":{}\r\n", digits);
  return {text.begin(), text.end()};
}

bool is_frame(std::string_view line, const AsciiText& text, ByteView previous) {
  if (!framings::ascii.has_marks(text.frame)) return false;
  const std::string_view rest = line.substr(text.end);
  if (spells_line_end(rest)) return true;
  const Bytes bytes = parse_hex(line.substr(text.begin + 1, text.end - text.begin - 1)).value_or(Bytes{});
  if (is_word(char_at(rest, 0)) || starts_with_frame(bytes)) return false;

  const auto message = framings::ascii.open(text.frame);
  const bool looks_like_modbus = !bytes.empty() && message && has_known_layout(*message);
  const bool is_valid = framings::ascii.is_valid(text.frame);
  const bool colon_ends_a_label = is_word(char_at(line, text.begin - 1));
  if (framings::ascii.has_marks(previous)) return is_valid || !colon_ends_a_label;
  // With a wrong LRC, the digits are just as well an RTU frame that is cut by one byte.
  if (looks_like_modbus) return is_valid || (!colon_ends_a_label && previous.empty());
  const bool has_function = message && message->plain_function() != FunctionCode{0};
  return is_valid && has_function && !colon_ends_a_label && !is_intel_hex(bytes);
}

/// Where the digits after a colon end. A word that goes on up to a spelt-out line end is one damaged frame.
std::size_t end_of_digits(std::string_view line, std::size_t colon) {
  std::size_t end = colon + 1;
  while (hex_digit(char_at(line, end)) >= 0) ++end;
  std::size_t word_end = end;
  while (is_word(char_at(line, word_end))) ++word_end;
  return spells_line_end(line.substr(word_end)) ? word_end : end;
}

}  // namespace

std::optional<AsciiText> find_ascii_text(std::string_view line, std::size_t from, ByteView previous) {
  for (std::size_t colon = line.find(':', from); colon != line.npos; colon = line.find(':', colon + 1)) {
    const std::size_t end = end_of_digits(line, colon);
    if (end - colon <= fewest_digits) continue;
    AsciiText text{colon, end, frame_of(line.substr(colon + 1, end - colon - 1))};
    if (is_frame(line, text, previous)) return text;
  }
  return std::nullopt;
}

bool is_ascii_content(ByteView bytes) {
  const bool has_right_lrc = low_byte(std::accumulate(bytes.begin(), bytes.end(), 0U)) == 0;
  if (!has_right_lrc) return false;  // Nearly all runs of hex leave here, at little cost.
  std::string digits = to_hex(bytes);
  std::erase(digits, ' ');
  const auto message = framings::ascii.open_valid(frame_of(digits));
  return message && has_known_layout(*message);
}

}  // namespace metersim::logs
