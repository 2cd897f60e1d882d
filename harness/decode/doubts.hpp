#pragma once

#include <deque>

#include "harness/decode/symptoms.hpp"
#include "harness/trace/reading.hpp"

namespace metersim {

/// What a trace leaves open: problems that it may hide, and those that may come only from where it was cut.
class Doubts {
 public:
  void add(const Recorded& exchange);
  /// One sentence for each.
  [[nodiscard]] std::vector<std::string> list(const Reading& reading, const Symptoms& symptoms) const;

 private:
  void add_to_edges(const Recorded& exchange);
  [[nodiscard]] std::uint64_t cut_off_requests() const;
  [[nodiscard]] bool may_start_with_earlier_replies() const;

  std::uint64_t incomplete_ = 0;
  std::uint64_t logged_errors_ = 0;
  std::uint64_t slow_in_pipeline_ = 0;
  Duration slowest_in_pipeline_{};

  Duration slowest_{};  ///< A reply this close to an edge of the trace may lie beyond it.
  Duration end_{};
  std::optional<Duration> first_wrong_transaction_;
  std::deque<Duration> unanswered_;  ///< The times of the latest Modbus TCP requests that may have been waiting still.
  bool ends_in_silence_ = false;     ///< Nothing at all follows the last request.
};

}  // namespace metersim
