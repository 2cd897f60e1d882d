#pragma once

#include "harness/master/expectation.hpp"
#include "harness/master/process.hpp"
#include "sim/explain/findings.hpp"

namespace metersim {

/// What a master is held to.
struct Demands {
  bool strict = false;              ///< No finding but those that an injected fault caused.
  std::vector<std::string> reads;   ///< [UNIT:]NAME, or an address in place of the name.
  std::vector<std::string> writes;  ///< The same, with =VALUE if it matters; or the name of a command.
};

/// Watches a master and judges it.
class Conduct final : public Observer {
 public:
  /// `bench` must outlive it. Throws an InputError when a demand names no value of a meter.
  Conduct(const Bench& bench, const Demands& demands);

  /// Lines to show before the master starts.
  [[nodiscard]] std::string warnings() const;
  void observe(const Exchange& exchange) override;

  /// One result for the command, one for its conduct, and one for each expectation.
  [[nodiscard]] std::vector<Result> judge(const Ending& ending) const;
  /// Findings, faults, the values read and written, and the verdict.
  [[nodiscard]] std::string report(const Ending& ending, bool colour) const;

 private:
  void expect(std::string_view list, bool is_write);
  void note_service(const Meter& meter, const Message& request);
  void note_writes(const Meter& meter, const Message& request);
  [[nodiscard]] std::string findings_text(bool excused) const;
  [[nodiscard]] std::string coverage_text() const;

  const Bench& bench_;
  bool strict_;
  Served served_;
  std::vector<Expectation> expectations_;
  MasterFindings findings_;
  std::size_t requests_ = 0;
};

}  // namespace metersim
