#pragma once

#include <list>

#include "sim/bus/exchange.hpp"
#include "sim/fault/fault.hpp"

namespace metersim {

/// A fault with its aim and its record.
class Fault {
 public:
  /// Throws an InputError.
  Fault(const FaultSpec& spec, std::uint64_t id, Seed seed);

  [[nodiscard]] std::uint64_t id() const { return id_; }
  [[nodiscard]] const FaultKind& kind() const { return *kind_; }
  /// As --fault takes it.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// How many replies it has changed.
  [[nodiscard]] std::uint64_t fired() const { return fired_; }
  /// `{"id": 1, "kind": "delay", "ms": 1500, "text": ..., "matched": 3, "fired": 1}`
  [[nodiscard]] std::string to_json() const;

  /// Throws an InputError unless it could fire somewhere. A bus with no links is taken to have all.
  void check_reach(const std::vector<std::pair<const Bus*, std::vector<LinkKind>>>& buses) const;
  /// Counts a request that it is aimed at, and says whether its turn has come.
  bool is_due(const Exchange& exchange, std::span<Meter* const> addressees);
  bool fire(Shot& shot);

 private:
  [[nodiscard]] bool applies_on(LinkKind link) const;
  [[nodiscard]] bool is_aimed_at(const Exchange& exchange, std::span<Meter* const> addressees) const;

  std::uint64_t id_;
  const FaultKind* kind_;
  std::string text_;
  std::string json_members_;
  Action action_;
  Random random_;

  std::optional<std::string> bus_;
  std::optional<LinkKind> link_;
  std::optional<std::int64_t> unit_;
  std::optional<std::int64_t> function_;
  std::optional<std::int64_t> address_;
  std::optional<std::string> register_;

  std::optional<std::int64_t> nth_;
  std::int64_t after_ = 0;
  std::int64_t every_ = 1;
  std::int64_t times_ = INT64_MAX;
  double probability_ = 1;

  std::int64_t matched_ = 0;
  std::uint64_t fired_ = 0;
};

/// The faults of a bench, in the order in which they were added.
using FaultSet = std::list<Fault>;

/// The faults whose turn has come for this request, in the order in which they act.
std::vector<Fault*> due_faults(FaultSet& faults, const Exchange& exchange, std::span<Meter* const> addressees);

}  // namespace metersim
