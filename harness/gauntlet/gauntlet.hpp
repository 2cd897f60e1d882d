#pragma once

#include "harness/gauntlet/matcher.hpp"
#include "harness/gauntlet/plan.hpp"

namespace metersim {

enum class Verdict : std::uint8_t { recovered, failed_safely, wrong_data, hung, crashed, not_applicable };

/// How a master took one fault.
struct GauntletRow {
  std::string fault;
  Verdict verdict = Verdict::not_applicable;
  std::string detail;
  std::string repeat;  ///< A shell command. Empty for a row that was not run.
  Duration took{};
};

struct GauntletSpec {
  BenchSpec bench;
  MasterSpec master;
  std::vector<std::string> faults;  ///< One row each, in place of the field faults.
  std::string match;                ///< Empty takes the numbers in the output for its values.
  std::vector<std::string> repeat;  ///< The words of `metersim run` that give this bench.
};

/// Runs a master clean, and then once for each fault.
class Gauntlet {
 public:
  /// `progress` gets whole lines. Throws an InputError.
  Gauntlet(GauntletSpec spec, std::function<void(const std::string&)> progress);

  /// After a signal, only the rows that were finished. Throws an InputError when the clean runs are no use.
  std::vector<GauntletRow> run();
  /// The signal that stopped it, or 0.
  [[nodiscard]] int interrupted() const { return signals_.interrupted(); }

 private:
  void run_clean();
  void check_clean(const Trial& trial) const;
  GauntletRow run_row(const PlannedFault& fault);
  [[nodiscard]] Readout read(const Trial& trial) const;
  [[nodiscard]] std::pair<Verdict, std::string> judge(const Trial& trial) const;
  [[nodiscard]] std::string repeat_line(const std::string& fault, bool with_timeout) const;

  GauntletSpec spec_;
  std::function<void(const std::string&)> progress_;
  std::optional<Matcher> matcher_;
  Loop loop_;
  Signals signals_{loop_};
  Trial clean_;
  Readout clean_readout_;
};

}  // namespace metersim
