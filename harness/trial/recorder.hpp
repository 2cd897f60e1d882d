#pragma once

#include <set>

#include "harness/evidence/trial.hpp"
#include "harness/readings/polls.hpp"
#include "sim/bench/bench.hpp"

namespace metersim {

/// Notes in a trial each request, each value that was served, and how long a fault disturbed the line.
class Recorder final : public Observer {
 public:
  /// `fault_id` is that of the fault that is being tried, or 0. `bench` and `trial` must outlive it.
  Recorder(const Bench& bench, std::uint64_t fault_id, Trial& trial);

  /// Runs before each request is noted, so that what the master printed before it is known to have come first.
  std::function<void()> before_turn;

  void observe(const Exchange& exchange) override;

 private:
  /// The data of a reply as the meter made it, and as it left.
  struct Reply {
    ByteView made;
    ByteView sent;
    bool is_lost = false;
  };

  void note_ask(const Exchange& exchange);
  bool note_disturbance(const Exchange& exchange);
  void note_refusal(const Exchange& exchange, const Turn& turn);
  void note_values(const Exchange& exchange, const Meter& meter, const Message& made);
  void note_registers(const Meter& meter, const Message& request, const Reply& reply);
  void note_item(const Meter& meter, const Message& request, const Reply& reply);
  /// Makes it, if it is new.
  Quantity& quantity(const Meter& meter, const std::string& name);
  void serve(Quantity& quantity, Serving made, Serving sent, bool is_lost);

  const Bench& bench_;
  std::uint64_t fault_id_;
  Trial& trial_;
  bool has_several_meters_ = false;
  std::set<const Register*> readings_;
  PollCounter polls_;
  std::uint64_t fired_ = 0;
  bool is_reply_held_ = false;
  std::optional<std::size_t> refused_ask_;
  std::size_t servings_ = 0;
};

}  // namespace metersim
