#pragma once

#include "sim/bus/answer.hpp"

namespace metersim {

struct BusOptions {
  /// Over Modbus TCP, say nothing for a unit id that no meter has, in place of a gateway's exception 0BH.
  bool silent_gateway = false;
  /// Keep the timing of a serial line, and stay silent when the master's settings differ.
  bool real_line = false;
  /// The line that the user gave. A trace has none of its own, so only this one binds a master while that plays.
  std::optional<LineSettings> given_line;
};

/// Gives meters their time.
class Timekeeper {
 public:
  virtual ~Timekeeper() = default;
  /// Carries out whatever is set for a time that has come by `now`. Any meter or fault may change.
  virtual void carry_out_due(Instant /*now*/) {}
  virtual void bring_up_to_date(Meter& meter, Instant now) = 0;
};

/// Makes the meters' state last.
class StateSaver {
 public:
  virtual ~StateSaver() = default;
  /// Called after a write and before its reply. If it returns false, the write is undone and refused.
  virtual bool save() = 0;
};

/// The meters on one line: who a request is for, and what the line carries back.
class Bus final : public Dialects {
 public:
  /// `clock` must outlive the bus.
  Bus(std::string name, std::vector<Meter> meters, BusOptions options, Timekeeper& clock);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const BusOptions& options() const { return options_; }
  /// Call reindex() after changing a meter's settings.
  [[nodiscard]] std::span<Meter> meters() { return meters_; }
  [[nodiscard]] std::span<const Meter> meters() const { return meters_; }
  void reindex();
  /// Call before anything about a request is decided.
  void carry_out_due(Instant now) { clock_.carry_out_due(now); }
  /// The first meter's settings, which a new link starts with.
  [[nodiscard]] LineSettings line() const {
    return meters_.empty() ? options_.given_line.value_or(LineSettings{}) : meters_.front().line();
  }
  /// It must stay alive while requests come.
  void set_saver(StateSaver* saver) { saver_ = saver; }

  [[nodiscard]] bool serves(UnitId unit) const override { return !by_unit_[byte_of(unit)].empty(); }
  [[nodiscard]] Operation operation(UnitId unit, FunctionCode code) const override;
  [[nodiscard]] std::size_t command_size(UnitId unit, FunctionCode code) const override;

  /// The meters that a request is for, whatever its line settings. Good until the next call.
  std::span<Meter* const> addressees(const Message& request);
  /// The first of them, unless nobody is to reply. May be null.
  const Meter* replier(const Message& request);
  /// `master_line` is the master's settings, where its link can see them. `began` is when the request's first byte
  /// came.
  Answer answer(const Message& request, Instant began, Instant now, const std::optional<LineSettings>& master_line);
  /// On a real line: a reply of this meter ends then, and its `min_request_gap` counts from there.
  void note_reply_end(const Meter& meter, Instant end);

  /// Restarts one of its meters, which then hears nothing for as long as `outage`.
  void reboot(const Meter& meter, Instant now, Duration outage);
  /// The meter that would reply, if it is not back from a reboot. Else null.
  const Meter* rebooting_replier(const Message& request, Instant now);
  /// When a meter is, or was, back from its latest reboot.
  [[nodiscard]] std::optional<Instant> back_at(const Meter& meter) const;
  /// Ends every reboot, and every gap after a reply.
  void end_waits();

 private:
  struct Turn;

  [[nodiscard]] bool is_rebooting(const Meter& meter, Instant now) const;
  [[nodiscard]] bool is_direct(const Message& request) const;
  [[nodiscard]] bool is_broadcast(const Message& request) const;
  void carry_out(Turn& turn);
  void carry_out_and_save(Turn& turn);
  void broadcast(Turn& turn);
  void refuse_unheard(Turn& turn);
  /// Nothing if the meter does not make the request out.
  std::optional<Reason> ask(Meter& meter, Turn& turn, Bytes& frame);
  /// Why a meter that makes a request out takes no notice of it, if it does not.
  [[nodiscard]] Reason reason_to_ignore(const Meter& meter, const Turn& turn) const;
  void refuse(const Message& request, ExceptionCode code);
  /// What a gateway sends when no valid reply comes from its line.
  void answer_as_gateway(Turn& turn);

  std::string name_;
  std::vector<Meter> meters_;
  BusOptions options_;
  Timekeeper& clock_;
  StateSaver* saver_ = nullptr;
  std::array<std::vector<Meter*>, 256> by_unit_;  ///< Those that listen to Modbus. Broadcasts are not listed.
  std::vector<Meter*> addressees_;
  std::vector<const Meter*> served_by_;
  std::map<const Meter*, Instant> back_at_;     ///< Of those that were rebooted.
  std::map<const Meter*, Instant> reply_ends_;  ///< Of those that need a gap.
  Bytes frame_;
};

/// The profile that says what a broadcast's function code means on a line with these meters: the first that has it.
/// May be null.
const Profile* broadcast_profile(std::span<const Meter> meters, FunctionCode code);

}  // namespace metersim
