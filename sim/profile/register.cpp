#include "sim/profile/register.hpp"

#include <algorithm>
#include <cmath>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

const Choice* choice_numbered(const std::vector<Choice>& choices, std::optional<long double> number) {
  const auto found = std::ranges::find_if(
      choices, [&](const Choice& choice) { return number == static_cast<long double>(choice.number); });
  return found == choices.end() ? nullptr : &*found;
}

/// The bits of an integer, whatever its sign and byte order.
std::uint64_t pattern_of(const Codec& codec, ByteView bytes) {
  const long double number = codec.decode(bytes).value_or(0);
  if (number >= 0) return static_cast<std::uint64_t>(number);
  const std::uint64_t own_bits = UINT64_MAX >> (64 - codec.size() * 8);
  return static_cast<std::uint64_t>(static_cast<std::int64_t>(number)) & own_bits;
}

}  // namespace

std::string hex_address(std::uint32_t address) { return fmt::format("0x{:04X}", address); }

std::string Choice::code_text() const { return number > 255 ? fmt::format("0x{:X}", number) : std::to_string(number); }

bool Register::accepts(long double number) const {
  if ((min || max) && !std::isfinite(number)) return false;
  const auto plain = static_cast<double>(number);
  const double slack = std::abs(plain) * 1e-15;  // Scaling may be off in the last place.
  if ((min && plain + slack < *min) || (max && plain - slack > *max)) return false;
  return choices.empty() || choice_numbered(choices, number) != nullptr;
}

std::string Register::accepted() const {
  if (!choices.empty()) {
    const auto run = static_cast<std::uint64_t>(choices.back().number - choices.front().number) + 1;
    if (choices.size() > 2 && run == choices.size()) {
      return fmt::format("{} to {}", choices.front().number, choices.back().number);
    }
    std::string text;
    for (const Choice& choice : choices) {
      if (!text.empty()) text += &choice == &choices.back() ? " or " : ", ";
      text += choice.code_text();
    }
    return text;
  }
  if (min && max) return fmt::format("{} to {}", format_number(*min), format_number(*max));
  if (min) return "at least " + format_number(*min);
  return max ? "at most " + format_number(*max) : "";
}

std::string_view Register::access() const {
  if (!writable) return "r";
  return readable ? "rw" : "w";
}

std::string Register::address_text() const {
  return addresses == 1 ? hex_address(address) : hex_address(address) + "-" + hex_address(end() - 1);
}

std::vector<std::string> Register::bits_set(ByteView bytes) const {
  std::vector<std::string> names;
  std::uint64_t rest = pattern_of(codec, bytes);
  for (unsigned number = 0; rest != 0; ++number, rest >>= 1) {
    if ((rest & 1) == 0) continue;
    const auto named = std::ranges::find(bits, number, &NamedBit::number);
    names.push_back(named == bits.end() ? fmt::format("bit {}", number) : named->name);
  }
  return names;
}

std::string Register::show(ByteView bytes) const {
  if (!bits.empty()) {
    const std::vector<std::string> names = bits_set(bytes);
    return fmt::format("0x{:0{}X} ({})", pattern_of(codec, bytes), codec.size() * 2,
                       names.empty() ? "no bit set" : join(names, ", "));
  }
  const std::string text = codec.format(bytes);
  if (codec.is_text()) return fmt::format("\"{}\"", text);
  if (const Choice* choice = choice_numbered(choices, codec.decode(bytes))) {
    return fmt::format("{} ({})", choice->code_text(), choice->name);
  }
  return unit.empty() ? text : text + " " + unit;
}

Bytes Register::parse(std::string_view text) const {
  if (choice_numbered(choices, parse_number(text)) == nullptr) {
    for (const Choice& choice : choices) {
      if (lower(choice.name) == lower(text)) return codec.parse(std::to_string(choice.number));
    }
  }
  Bytes bytes = codec.parse(text);
  if (!accepts(codec.decode(bytes).value_or(0))) {
    throw InputError(fmt::format("{} is out of range: {} takes {}", text, name, accepted()));
  }
  return bytes;
}

}  // namespace metersim
