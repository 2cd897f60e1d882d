#pragma once

#include "sim/bench/assignment.hpp"
#include "sim/bench/clock.hpp"
#include "sim/bench/clock_jump.hpp"
#include "sim/bench/saved_state.hpp"
#include "sim/session/bus_responder.hpp"

namespace metersim {

/// How often a fault has fired.
struct FaultRecord {
  std::string text;
  std::uint64_t fired = 0;
};

/// Everything that is emulated: the buses, their meters and the clock. It opens no link.
/// A meter catches up with the clock only when it is looked at. Whatever here throws an InputError has changed nothing.
class Bench {
 public:
  /// Throws an InputError.
  explicit Bench(const BenchSpec& spec, const SavedState& saved = {});
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;

  [[nodiscard]] const std::vector<std::unique_ptr<Bus>>& buses() const { return buses_; }
  [[nodiscard]] Bus& first_bus() const { return *buses_.front(); }
  /// What links are opened on, for the bus of that number.
  [[nodiscard]] BusResponder& responder(std::size_t bus = 0) const { return *responders_.at(bus); }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] Seed seed() const { return seed_; }
  void add_observer(Observer& observer) const;
  /// Stops telling observers, who may then go away.
  void remove_observers() const;

  /// Brings every meter up to the clock.
  void catch_up(Instant now);
  void catch_up(Meter& meter, Instant now) { clock_.bring_up_to_date(meter, now); }
  /// How long the meters may go without that, if their work is to stay in small pieces. Nothing for no limit.
  [[nodiscard]] std::optional<Duration> longest_neglect() const;
  /// Lets a long jump of the clock be given up.
  void set_interruption(Interruption is_interrupted) { is_interrupted_ = std::move(is_interrupted); }
  /// How many meters have a formula of time, and so must live through every tick.
  [[nodiscard]] std::size_t varying_meters() const;
  void advance_clock(double seconds, Instant now);
  void set_clock_speed(double speed, Instant now);
  /// Holds or releases values on a bus.
  void set(Bus& bus, std::span<const UserText> assignments, Instant now);
  /// Restarts a meter of that bus, with no outage.
  void reboot(const Bus& bus, const Meter& meter, Instant now);

  [[nodiscard]] const FaultSet& faults() const { return faults_; }
  [[nodiscard]] std::vector<FaultRecord> fault_records() const;
  /// Throws an InputError, also when it could fire on none of the links.
  const Fault& add_fault(const FaultSpec& spec);
  /// Returns whether there was one of this id.
  bool remove_fault(std::uint64_t id);
  void clear_faults() { faults_.clear(); }

  /// Back to the state at start, its faults too.
  void reset(Instant now);

 private:
  struct Start {
    Assignments start;
    Assignments held;
  };

  void power_on();
  [[nodiscard]] std::vector<Meter*> stepping_meters() const;
  void limit_steps();
  void check_speed(double speed) const;

  Clock clock_;
  Interruption is_interrupted_;
  double starting_speed_;
  Seed seed_;
  std::vector<std::unique_ptr<Bus>> buses_;
  FaultSet faults_;
  std::vector<FaultSite> fault_sites_;
  std::vector<std::unique_ptr<BusResponder>> responders_;
  std::uint64_t last_fault_id_ = 0;
  std::vector<FaultSpec> starting_faults_;
  std::vector<Start> starts_;
  std::map<std::string, std::vector<Setting>> saved_;
};

}  // namespace metersim
