#pragma once

#include "sim/session/bus_responder.hpp"

namespace metersim {

/// Works out what one connection's master gets for each request. Every reply takes the same steps: the script or the
/// meters answer, the faults that are due act, and a late reply goes in front. Its buffers are kept from one request to
/// the next, so that a plain reply allocates nothing.
class ReplyMaker {
 public:
  ReplyMaker(BusResponder& responder, LinkKind link);

  /// The exchange, and delivery(), are good until the next call. `unheard` says why no device makes out a frame that
  /// is valid, or junk that holds one.
  Exchange make(const Arrival& request, Cause unheard);
  [[nodiscard]] Delivery& delivery() { return delivery_; }
  /// Whether a fault, a trace or a late reply had a part in it, so that the master may be confused.
  [[nodiscard]] bool was_disturbed() const { return played_ || !fired_.empty() || released_late_reply_; }
  /// Whether none of those was even due.
  [[nodiscard]] bool was_plain() const { return !was_disturbed() && due_.empty(); }

 private:
  Answer answer(const Arrival& request, Cause unheard);
  [[nodiscard]] std::optional<LineMismatch> mismatch_with_script(const Arrival& request) const;
  Answer answer_from_script(const Arrival& request);
  Answer answer_from_meters(const Arrival& request);
  const Meter* meter_to_bypass(const Message& request);
  void find_due_faults(const Message& request);
  void deliver_at_once(ByteView frame);
  /// Returns what they hold back for the next request.
  Delivery apply_faults(const Arrival& request, Answer& answer);
  void put_late_reply_first();

  BusResponder& responder_;
  Bus& bus_;
  LinkKind link_;
  Delivery own_late_reply_;
  Delivery& late_reply_;

  // Of the latest request.
  std::optional<Played> played_;
  std::vector<Fault*> due_;
  std::vector<std::string_view> fired_;
  bool released_late_reply_ = false;
  Delivery delivery_;
  Bytes frame_;  ///< A reply that the bus did not make.
  Bytes spare_;  ///< The buffer of the delivery's first chunk, while it has none.
};

}  // namespace metersim
