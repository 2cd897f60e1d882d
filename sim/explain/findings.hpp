#pragma once

#include <map>

#include "sim/session/exchange.hpp"

namespace metersim {

/// "half reads"; empty for what is not the master's doing, and so is no finding.
std::string_view heading_of(Cause cause);

/// The reason codes that are a master's mistakes.
std::vector<std::string_view> finding_names();

/// The finding that has this reason code. Throws an InputError.
Cause finding_named(std::string_view name);

/// Counts what masters do wrong.
class MasterFindings final : public Observer {
 public:
  struct Finding {
    std::size_t count = 0;
    std::map<std::string, std::size_t> reasons;  ///< The first few distinct ones, with their counts.
  };
  /// By whether a fault caused it, then by cause.
  using All = std::map<std::pair<bool, Cause>, Finding>;

  void observe(const Exchange& exchange) override;
  [[nodiscard]] const All& all() const { return all_; }
  /// The body of GET /v1/findings.
  [[nodiscard]] std::string to_json() const;
  void clear() { all_.clear(); }

 private:
  void note(Cause cause, bool excused, const std::string& reason);

  All all_;
};

}  // namespace metersim
