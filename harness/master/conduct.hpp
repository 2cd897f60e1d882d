#pragma once

#include "harness/master/expectation.hpp"
#include "harness/master/process.hpp"
#include "sim/explain/findings.hpp"

namespace metersim {

/// What a master is held to.
struct Demands {
  bool strict = false;               ///< No finding but those that are allowed, or that an injected fault caused.
  std::vector<std::string> allowed;  ///< Lists of reason codes.
  bool traffic = false;              ///< A request must come, and every fault must fire.
  std::optional<Duration> lifetime;  ///< How long it is meant to run, if it is a daemon.
  std::vector<std::string> reads;    ///< [UNIT:]NAME, or an address in place of the name.
  std::vector<std::string> writes;   ///< The same, with =VALUE if it matters; or the name of a command.
};

/// Watches a master and judges it.
class Conduct final : public Observer {
 public:
  /// `bench` must outlive it. Throws an InputError when a demand names no finding, or no value of a meter.
  Conduct(const Bench& bench, const Demands& demands);

  /// Lines to show before the master starts.
  [[nodiscard]] std::string warnings() const;
  void observe(const Exchange& exchange) override;
  /// The master is about to be stopped, so a frame that it leaves unfinished is not its mistake.
  void note_stop() { is_stopping_ = true; }

  /// One result for the command, one for its conduct, and one for each expectation and fault and for a scenario. None
  /// passes if no request reached a meter.
  [[nodiscard]] std::vector<Result> judge(const Ending& ending) const;
  /// Findings, faults, the values read and written, and the verdict.
  [[nodiscard]] std::string report(const Ending& ending, bool colour) const;

 private:
  void allow(std::string_view list);
  void expect(std::string_view list, bool is_write);
  void note_service(const Meter& meter, const Message& request);
  void note_writes(const Meter& meter, const Message& request);
  [[nodiscard]] Result judge_command(const Ending& ending) const;
  [[nodiscard]] Result judge_findings() const;
  [[nodiscard]] Result judge_traffic(std::string name, bool took_place, std::string otherwise) const;
  [[nodiscard]] std::string traffic_text() const;
  [[nodiscard]] std::string findings_text(bool excused) const;
  [[nodiscard]] std::string coverage_text() const;

  const Bench& bench_;
  Demands demands_;
  std::set<Cause> allowed_;
  Served served_;
  std::vector<Expectation> expectations_;
  MasterFindings findings_;
  std::size_t requests_ = 0;
  std::size_t frames_cut_by_stop_ = 0;
  bool has_reached_a_device_ = false;
  bool is_stopping_ = false;
};

}  // namespace metersim
