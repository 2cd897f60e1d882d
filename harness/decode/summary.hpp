#pragma once

#include "harness/decode/advice.hpp"
#include "harness/decode/doubts.hpp"

namespace metersim {

/// Counts over a whole trace, in tables of bounded size.
class Summary {
 public:
  void add(const Decoded& decoded);
  /// What is wrong and what is in doubt; then units, functions and latency; then the likely cause.
  [[nodiscard]] std::string text(const Reading& reading, AdviceContext context, bool colour) const;

 private:
  struct Problem {
    std::uint64_t count = 0;
    std::vector<std::pair<std::uint64_t, std::uint64_t>> first;  ///< Exchange numbers with their places.
  };

  struct Tally {
    std::uint64_t exchanges = 0;
    std::uint64_t replies = 0;
    std::uint64_t problems = 0;
  };
  using Tallies = std::map<std::string, Tally>;

  void note(const std::string& problem, const Recorded& exchange);
  [[nodiscard]] std::string problem_table() const;
  [[nodiscard]] std::string latency_line() const;
  [[nodiscard]] Duration percentile(std::uint64_t percent) const;
  static std::string tally_table(const std::string& title, const Tallies& tallies);

  std::string_view place_name_;
  Tally all_;
  Symptoms symptoms_;
  Doubts doubts_;
  std::map<std::string, Problem> problems_;
  Tallies units_;
  Tallies functions_;
  std::map<Duration, std::uint64_t> latencies_;  ///< Rounded to three digits.
  std::uint64_t timed_ = 0;
  Duration fastest_ = Duration::max();
  Duration slowest_ = Duration::min();
};

}  // namespace metersim
