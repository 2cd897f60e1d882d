// Changing bytes mostly breaks a text file's syntax. So half the mutations of one change a whole number or string.
#include <array>
#include <string>
#include <vector>

#include "sim/base/random.hpp"

extern "C" std::size_t LLVMFuzzerMutate(char* data, std::size_t size, std::size_t room);

namespace metersim::fuzz {
namespace {

constexpr auto edge_numbers = std::to_array<std::string_view>({"0",
                                                               "1",
                                                               "2",
                                                               "-1",
                                                               "0.5",
                                                               "125",
                                                               "127",
                                                               "255",
                                                               "256",
                                                               "65535",
                                                               "65536",
                                                               "2147483648",
                                                               "4294967296",
                                                               "1e10",
                                                               "999999999999",
                                                               "9223372036854775807",
                                                               "18446744073709551615",
                                                               "-9223372036854775808",
                                                               "1e39",
                                                               "1e308",
                                                               "-1e308",
                                                               "1e-320",
                                                               "null",
                                                               "[]",
                                                               "{}",
                                                               "true"});
constexpr auto edge_strings = std::to_array<std::string_view>(
    {"",       " ",         "\\u0000", "\\u001b[2J", "\\n",  "电",  "nan",  "0/0",          "1e308*t",
     "0xFFFF", "f32",       "f64",     "u64",        "i16",  "bit", "text", "bcd_datetime", "coil",
     "w",      "parameter", "silence", "zeros",      "allow"});

/// The runs of digits, or else what stands between quotes.
std::vector<std::string_view> tokens_of(std::string_view text, bool numbers) {
  std::vector<std::string_view> tokens;
  for (std::size_t at = 0; (at = text.find_first_of(numbers ? "0123456789" : "\"", at)) != text.npos;) {
    const std::size_t start = numbers ? at : at + 1;
    const std::size_t end = numbers ? text.find_first_not_of("0123456789", start) : text.find('"', start);
    tokens.push_back(text.substr(start, end - start));
    at = end == text.npos ? end : end + 1;
  }
  return tokens;
}

std::string with_a_token_changed(std::string_view text, Random& random) {
  const bool numbers = random.below(2) == 0;
  const auto tokens = tokens_of(text, numbers);
  if (tokens.empty()) return {};
  const auto any_of = [&](const auto& choices) { return choices[random.below(choices.size())]; };
  const std::string_view old = any_of(tokens);
  const std::string_view edge = numbers ? any_of(edge_numbers) : any_of(edge_strings);
  return std::string(text).replace(old.data() - text.data(), old.size(), random.below(3) == 0 ? any_of(tokens) : edge);
}

}  // namespace

extern "C" std::size_t LLVMFuzzerCustomMutator(char* data, std::size_t size, std::size_t room, unsigned seed) {
  const std::string_view text(data, size);
  Random random(Seed{seed});
  const bool by_token = random.below(2) == 0 && text.find('\0') == text.npos;
  const std::string changed = by_token ? with_a_token_changed(text, random) : "";
  if (changed.empty() || changed.size() > room) return LLVMFuzzerMutate(data, size, room);
  return changed.copy(data, changed.size());
}

}  // namespace metersim::fuzz
