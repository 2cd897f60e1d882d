#pragma once

#include <fmt/format.h>

#include "tests/support/fake_master.hpp"

// Small masters for the tests of the gauntlet's verdicts.
namespace metersim::test {

using Habit = FakeMaster::Habit;

/// One line for each value that was read, from a pattern with {0} for its number and {1} for the value.
inline std::function<std::string(const Polled&)> lines(const std::string& pattern) {
  return [pattern](const Polled& values) {
    std::string text;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i]) text += fmt::format(fmt::runtime(pattern), i, *values[i]) + "\n";
    }
    return text;
  };
}

inline const auto plain_lines = lines("value_{0} {1}");

inline std::uint32_t both_words(ByteView data) { return std::uint32_t{word_at(data, 0)} << 16 | word_at(data, 2); }

inline FakeMaster reading(const std::string& pdu, const std::function<double(ByteView)>& decode,
                          const std::string& meter = "ohr-d23") {
  return {.meter = meter,
          .reads = {pdu},
          .decode = [decode](ByteView data, std::size_t) { return decode(data); },
          .print = plain_lines,
          .polls = 1};
}

inline const std::string voltage = "03 01 00 00 02";
inline const std::string power = "03 01 12 00 02";
inline const std::string power_factor = "03 01 2A 00 02";

}  // namespace metersim::test
