#pragma once

#include "sim/bench/assignment.hpp"
#include "sim/bench/clock.hpp"
#include "sim/bench/clock_jump.hpp"
#include "sim/bench/listener.hpp"
#include "sim/bench/scenario_player.hpp"
#include "sim/bench/starting_values.hpp"
#include "sim/session/bus_responder.hpp"

namespace metersim {

/// How often a fault has fired.
struct FaultRecord {
  std::string text;
  std::uint64_t fired = 0;
};

/// Everything that is emulated: the buses, their meters, the clock and the scenario. It opens no link.
/// A meter catches up with the clock only when it is looked at. Whatever here throws an InputError has changed nothing.
class Bench final : private Timekeeper {
 public:
  /// Throws an InputError.
  explicit Bench(const BenchSpec& spec, SavedState saved = {});
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;

  [[nodiscard]] const std::vector<std::unique_ptr<Bus>>& buses() const { return buses_; }
  [[nodiscard]] Bus& first_bus() const { return *buses_.front(); }
  /// What links are opened on, for the bus of that number.
  [[nodiscard]] BusResponder& responder(std::size_t bus = 0) const { return *responders_.at(bus); }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] Seed seed() const { return spec_.seed.value_or(Seed{}); }
  /// What is doubtful, though not wrong, in what it was started with.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  void add_observer(Observer& observer) const;
  void add_listener(BenchListener& listener) { listeners_.push_back(&listener); }
  /// Stops telling observers and listeners, who may then go away.
  void remove_observers();

  [[nodiscard]] const ScenarioPlayer& scenario() const { return player_; }
  /// Carries out the scenario's steps whose time has come. Call it before the bench is changed or shown.
  void carry_out_due(Instant now) override { player_.carry_out_due(now); }

  /// Brings every meter up to the clock.
  void catch_up(Instant now);
  void catch_up(Meter& meter, Instant now) { clock_.bring_up_to_date(meter, now); }
  /// How long the meters may go without that, if their work is to stay in small pieces. Nothing for no limit.
  [[nodiscard]] std::optional<Duration> longest_neglect() const;
  /// Lets a long jump of the clock be given up.
  void set_interruption(Interruption is_interrupted) { is_interrupted_ = std::move(is_interrupted); }
  /// How many meters have a formula of time, and so must live through every tick.
  [[nodiscard]] std::size_t varying_meters() const;
  /// The scenario's steps on the way are carried out, and are not undone if the rest of the jump fails.
  void advance_clock(double seconds, Instant now);
  void set_clock_speed(double speed, Instant now);
  /// Holds or releases values on a bus.
  void set(Bus& bus, std::span<const UserText> assignments, Instant now);
  /// The meters of the bus as set() would leave them.
  [[nodiscard]] std::vector<Meter> preview(Bus& bus, std::span<const UserText> assignments, Instant now);
  /// Restarts a meter of that bus, with no outage.
  void reboot(const Bus& bus, const Meter& meter, Instant now) const;

  /// Those of the meters' profiles, and of the profiles that they extend.
  [[nodiscard]] std::set<std::string> profile_files() const;
  /// Throws an InputError if no reload could ever succeed.
  void check_reloadable() const;
  /// What is wrong with the files as they are now; empty if nothing is. It changes nothing.
  [[nodiscard]] std::string error_in_profiles() const;
  /// Reads the profiles again. The meters keep their place, their ids and as much of their state as still fits.
  Reload reload(Instant now);

  [[nodiscard]] const FaultSet& faults() const { return faults_; }
  /// Of every fault that there is or was, or that the scenario is yet to add.
  [[nodiscard]] std::vector<FaultRecord> fault_records() const;
  /// Throws an InputError, also when it could fire on none of the links.
  const Fault& add_fault(const FaultSpec& spec);
  /// Returns whether there was one of this id.
  bool remove_fault(std::uint64_t id);
  void clear_faults();

  /// Back to the state at start, its faults and its scenario too.
  void reset(Instant now);

 private:
  friend class ScenarioPlayer;

  void bring_up_to_date(Meter& meter, Instant now) override { catch_up(meter, now); }
  /// A reset that listeners do not hear of, so that their records of what masters did stay.
  void start_again(Instant now);
  /// Returns warnings.
  std::vector<std::string> power_on();
  const Fault& add_fault(const FaultSpec& spec, std::uint64_t id);
  /// Returns the meters as they were.
  std::vector<Meter> hold(Bus& bus, std::span<const UserText> assignments, Instant now);
  static void exchange_meters(Bus& bus, std::vector<Meter>& others);
  void renew_meters(Instant now, Reload& reload);
  [[nodiscard]] BusResponder& responder_of(const Bus& bus) const;
  /// Moves the bus's serial devices along with the first meter whose line has changed.
  void follow_lines(const Bus& bus, std::span<const Meter> before) const;

  [[nodiscard]] std::vector<Meter*> stepping_meters() const;
  void limit_steps();
  void check_speed(double speed) const;
  void check_jump(double seconds) const;
  /// No step of the scenario may lie on the way.
  void jump_clock(Duration length, Instant now);

  BenchSpec spec_;
  SavedState saved_;
  Misfit misfit_ = Misfit::refuse;
  std::vector<std::string> warnings_;
  Clock clock_;
  ScenarioPlayer player_;
  Interruption is_interrupted_;
  std::vector<std::unique_ptr<Bus>> buses_;
  FaultSet faults_;
  std::vector<FaultSite> fault_sites_;
  std::vector<std::unique_ptr<BusResponder>> responders_;
  std::vector<BenchListener*> listeners_;
  std::uint64_t last_fault_id_ = 0;
  std::map<std::pair<std::uint64_t, std::string>, std::uint64_t> fired_by_removed_;  ///< By id and text.
};

}  // namespace metersim
