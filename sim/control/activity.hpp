#pragma once

#include "sim/bench/coverage.hpp"
#include "sim/control/journal_ring.hpp"
#include "sim/explain/findings.hpp"

namespace metersim {

/// What masters and users of the API have done to a bench.
struct Activity final : Observer {
  explicit Activity(std::size_t journal_bytes = limits::journal_bytes) : journal(journal_bytes) {}

  void observe(const Exchange& exchange) override {
    journal.observe(exchange);
    coverage.observe(exchange);
    findings.observe(exchange);
  }

  void reset() {
    journal.clear();
    coverage.clear();
    findings.clear();
    ++resets;
  }

  JournalRing journal;
  Coverage coverage;
  MasterFindings findings;
  std::uint64_t changes = 0;  ///< Made through the API.
  std::uint64_t resets = 0;
};

}  // namespace metersim
