#pragma once

#include <list>

#include "sim/fault/fault.hpp"
#include "sim/meter/meter.hpp"

namespace metersim {

/// A bus on which faults can fire. One with no links is taken to have all.
struct FaultSite {
  std::string_view bus;
  std::span<const Meter> meters;
  std::vector<LinkKind> links;
  bool plays_trace = false;  ///< Then more may answer than its meters.
};

/// A request, with all that a fault can be aimed by.
struct FaultTarget {
  std::string_view bus;
  LinkKind link;
  const Message& request;
  Operation operation;
  std::span<Meter* const> addressees;
};

/// A fault with its aim and its record.
class Fault {
 public:
  /// Throws an InputError.
  Fault(const FaultSpec& spec, std::uint64_t id, Seed seed);

  /// The keys that a fault of this kind takes, each under one name.
  static std::vector<FaultField> fields_of(const FaultKind& kind);

  [[nodiscard]] std::uint64_t id() const { return id_; }
  [[nodiscard]] const FaultKind& kind() const { return *kind_; }
  /// As --fault takes it.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// How many replies it has changed.
  [[nodiscard]] std::uint64_t fired() const { return fired_; }
  /// `{"id": 1, "kind": "delay", "ms": 1500, "text": ..., "matched": 3, "fired": 1}`
  [[nodiscard]] std::string to_json() const;

  /// Throws an InputError unless it could fire somewhere.
  void check_reach(std::span<const FaultSite> sites) const;
  /// Looks for what it is aimed at. A master may yet ask for what no meter has, or move a meter there, so to find
  /// nothing is only worth a warning.
  void review_aim(std::span<const FaultSite> sites);
  /// What the latest review found. Empty if all is well.
  [[nodiscard]] const std::string& warning() const { return warning_; }
  /// Counts a request that it is aimed at, and says whether its turn has come.
  bool is_due(const FaultTarget& target);
  bool fire(PendingReply& reply);

 private:
  void read_aim(Parameters& parameters);
  void read_timing(Parameters& parameters);
  [[nodiscard]] bool applies_on(LinkKind link) const;
  [[nodiscard]] bool is_aimed_at(const FaultTarget& target) const;
  [[nodiscard]] bool is_aimed_at_unit(const FaultTarget& target) const;
  [[nodiscard]] bool is_aimed_at_register(const FaultTarget& target) const;
  [[nodiscard]] bool is_aimed_at_address(const FaultTarget& target) const;

  std::uint64_t id_;
  const FaultKind* kind_;
  std::string text_;
  std::string json_members_;
  std::string warning_;
  std::vector<FaultField> fields_;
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
std::vector<Fault*> due_faults(FaultSet& faults, const FaultTarget& target);

}  // namespace metersim
