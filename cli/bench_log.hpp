#pragma once

#include "cli/exchange_log.hpp"
#include "sim/bench/bench.hpp"

namespace metersim::cli {

/// Tells of a bench's warnings at start, its scenario's steps and its reloads, in order with the exchanges.
class BenchLog final : private BenchListener {
 public:
  /// It listens to `bench` until that forgets its observers. With `quiet`, only what goes wrong is told.
  BenchLog(Bench& bench, ExchangeLog& log, bool quiet);

 private:
  void after_step(const ScenarioStep& step, Instant now, std::string_view problem) override;
  void after_reload(const Reload& reload, Instant now) override;
  void say(Instant now, std::string_view source, std::string_view text);

  ExchangeLog& log_;
  bool quiet_;
};

/// To standard error.
void show_warnings(const Bench& bench);

}  // namespace metersim::cli
