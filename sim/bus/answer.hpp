#pragma once

#include "sim/meter/meter.hpp"
#include "sim/meter/reason.hpp"

namespace metersim {

/// A meter whose line settings are not the master's.
struct LineMismatch {
  const Meter* meter = nullptr;  ///< Null for the device of a trace.
  LineSettings wanted;           ///< The meter's, when the request came.
};

/// What the meters of a bus made of a request. It points into the bus, and is good until that is next asked.
struct Answer {
  // As an aggregate, it would first be cleared whole, which takes as long as the rest of a plain read.
  explicit Answer(const Reason& why = {}, const Meter* by = nullptr) : reason(why), meter(by) {}

  Reason reason;
  ByteView frame;                           ///< Empty for silence.
  const Meter* meter;                       ///< The one that answered, or would have.
  const Meter* rival = nullptr;             ///< Another at the same address, now or from now on.
  std::span<const Meter* const> served_by;  ///< Those that carried it out.
  LineSettings line;                        ///< The meter's, when the request came.
  std::optional<LineSettings> new_line;     ///< The meter's from now on, if the request changed it.
  std::optional<LineMismatch> mismatch;
  bool is_gateways = false;   ///< The frame is a gateway's refusal, and no meter's reply.
  bool was_replaced = false;  ///< It is a write, and one of `served_by` holds something else; see Meter::replaced().
};

}  // namespace metersim
