#pragma once

#include "sim/bench/coverage.hpp"
#include "sim/bench/listener.hpp"
#include "sim/control/journal_ring.hpp"
#include "sim/explain/findings.hpp"

namespace metersim {

/// What masters and users of the API have done to a bench.
struct Activity final : Observer, BenchListener {
  explicit Activity(std::size_t journal_bytes = limits::journal_bytes) : journal(journal_bytes) {}

  void observe(const Exchange& exchange) override {
    journal.observe(exchange);
    coverage.observe(exchange);
    findings.observe(exchange);
  }

  void after_step(const ScenarioStep& /*step*/, Instant /*now*/, std::string_view /*problem*/) override { ++changes; }
  void before_reload() override { journal.put_into_words(); }

  void after_reload(const Reload& reload, Instant /*now*/) override {
    latest_reload = reload;
    ++reloads;
    ++changes;
  }

  void after_reset() override {
    journal.clear();
    coverage.clear();
    findings.clear();
    ++resets;
  }

  JournalRing journal;
  Coverage coverage;
  MasterFindings findings;
  std::uint64_t changes = 0;  ///< Made by anyone but a master.
  std::uint64_t resets = 0;
  std::uint64_t reloads = 0;  ///< Failed ones too.
  Reload latest_reload;
};

}  // namespace metersim
