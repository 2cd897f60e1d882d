#include "harness/report/pattern.hpp"

#include <algorithm>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/wire/crc.hpp"

namespace metersim {
namespace {

/// A Modbus ASCII frame as manuals print it, without its CR LF.
Pattern parse_ascii_pattern(std::string_view text) {
  Pattern pattern{.bytes = {':'}};
  for (const char digit : text.substr(1)) {
    if (digit == ' ') continue;
    if (digit == '?') {
      pattern.wildcards.push_back(pattern.bytes.size());
    } else if (hex_digit(digit) < 0) {
      throw InputError(fmt::format(
          "\"{}\" is not a Modbus ASCII frame: write a colon and hex digits, as in :010300000001FB, and no CR LF",
          text));
    }
    pattern.bytes.push_back(static_cast<std::uint8_t>(digit));
  }
  pattern.bytes.insert(pattern.bytes.end(), {'\r', '\n'});
  return pattern;
}

}  // namespace

bool Pattern::is_wildcard(std::size_t offset) const { return std::ranges::binary_search(wildcards, offset); }

Bytes Pattern::nearest(ByteView actual) const {
  Bytes frame = bytes;
  for (const std::size_t offset : wildcards) {
    if (offset < actual.size()) frame[offset] = actual[offset];
  }
  if (ends_in_crc) {
    frame.resize(frame.size() - 2);
    append_crc(frame);
  }
  return frame;
}

std::optional<std::size_t> Pattern::first_difference(ByteView actual) const {
  const Bytes frame = nearest(actual);
  if (same_bytes(frame, actual)) return std::nullopt;
  return common_prefix(frame, actual);
}

Pattern parse_pattern(std::string_view text) {
  text = trim(text);
  const std::string lowered = lower(text);
  if (lowered == "silence") return {};
  if (text.starts_with(':')) return parse_ascii_pattern(text);
  Pattern pattern{.ends_in_crc = lowered.ends_with("crc")};
  for (text.remove_suffix(pattern.ends_in_crc ? 3 : 0); !text.empty(); text = trim(text.substr(2))) {
    if (text.starts_with("??")) {
      pattern.wildcards.push_back(pattern.bytes.size());
      pattern.bytes.push_back(0);
    } else if (const auto byte = parse_hex(text.substr(0, 2)); byte && byte->size() == 1) {
      pattern.bytes.push_back(byte->front());
    } else {
      const std::string_view word = text.substr(0, text.find(' '));
      throw InputError(fmt::format("\"{}\" is not a byte: write two hex digits, as in 01 03 C5{}", word,
                                   did_you_mean(lowered, {"silence"})));
    }
  }
  if (pattern.bytes.empty()) throw InputError("there are no bytes");
  if (pattern.ends_in_crc) append_crc(pattern.bytes);
  return pattern;
}

std::string to_text(const Pattern& pattern) {
  if (pattern.bytes.empty()) return "silence";
  std::string text = to_hex(pattern.bytes);
  for (const std::size_t offset : pattern.wildcards) text.replace(offset * 3, 2, "??");
  if (pattern.ends_in_crc && !pattern.wildcards.empty()) text.replace(text.size() - 5, 5, "CRC");
  return text;
}

}  // namespace metersim
