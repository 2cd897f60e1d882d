#pragma once

#include "harness/evidence/judge.hpp"
#include "harness/readings/readings.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {

using Polled = std::vector<std::optional<double>>;

/// A master on a fake clock, which polls a meter over Modbus TCP every 100 ms and leaves a trial.
struct FakeMaster {
  /// What it does after a read has failed.
  enum class Habit : std::uint8_t {
    careful,
    prints_zero,
    shifts,
    holds_once,
    freezes,
    lags,
    lags_unseen,
    dies,
    hangs_up
  };

  std::string meter = "ohr-d23";
  std::vector<std::string> set;
  /// PDUs. Reads give one value each; the default is voltage_a, voltage_b and power_factor_a.
  std::vector<std::string> reads{"03 01 00 00 02", "03 01 02 00 02", "03 01 2A 00 02"};
  std::string write;  ///< Sent first, if any.
  std::string says_of_failed_write;
  std::function<double(ByteView data, std::size_t read)> decode = [](ByteView data, std::size_t read) {
    return static_cast<std::int32_t>(word_at(data, 0) << 16 | word_at(data, 2)) / (read < 2 ? 100.0 : 1000.0);
  };
  std::function<std::string(const Polled& values)> print;
  Habit habit = Habit::careful;
  std::size_t polls = 8;
  bool is_buffered = false;  ///< All its output comes at its end.
  bool is_daemon = false;
  int status = 0;  ///< After a failed read.
  std::optional<Regex> match;

  [[nodiscard]] Trial run(Readings readings, std::uint64_t series, const std::string& fault = "") const;
  [[nodiscard]] std::unique_ptr<OutputLayout> learn() const;
  [[nodiscard]] Recognition recognition() const;
  /// "VERDICT: detail"
  [[nodiscard]] std::string under(const std::string& fault) const;
  [[nodiscard]] std::string with(Readings readings) const;
};

}  // namespace metersim::test
