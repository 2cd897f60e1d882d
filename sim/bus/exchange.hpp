#pragma once

#include "sim/bus/session.hpp"
#include "sim/meter/meter.hpp"
#include "sim/meter/reason.hpp"

namespace metersim {

class Bus;

/// What a master sent and what became of it. It points into buffers that last only while observers are told.
struct Exchange {
  const Bus* bus = nullptr;
  Connection connection;
  Instant at{};
  Protocol protocol = Protocol::rtu;
  bool is_frame = true;  ///< If not, `request` is bytes that made no sound frame.
  ByteView request;
  ByteView reply;  ///< Empty for silence.
  const Meter* meter = nullptr;
  Reason reason;
  LineSettings line;                         ///< The meter's, when the request came.
  std::optional<LineSettings> new_line;      ///< The meter's from now on, if the request changed it.
  std::optional<LineSettings> master_line;   ///< Where the link can see it.
  const Meter* misread_by = nullptr;         ///< A meter whose settings are not the master's,
  LineSettings wanted_line;                  ///< and those settings.
  const Meter* rival = nullptr;              ///< Another meter at the same address, now or from now on.
  std::span<const Meter* const> served_by;   ///< The meters that carried it out.
  bool early = false;                        ///< It came on a serial line before the last reply was out.
  bool follows_fault = false;                ///< A fault had upset the line just before.
  std::span<const std::string_view> faults;  ///< The kinds that changed this reply.
  std::string_view remark;                   ///< From a script: what it played, or why nothing.
  const Delivery* delivery = nullptr;        ///< What the master gets, unless that is `reply`, at once.

  [[nodiscard]] const Profile* profile() const { return meter == nullptr ? nullptr : &meter->profile(); }
};

class Observer {
 public:
  virtual ~Observer() = default;
  /// Called before the reply leaves.
  virtual void observe(const Exchange& exchange) = 0;
};

/// The exchange's reason in words, with a hint where a mistake is likely. Empty when it has none.
std::string explain(const Exchange& exchange);

/// Something that is wrong though the request was served.
struct Warning {
  Cause cause = Cause::none;
  std::string text;
};
std::vector<Warning> warnings_of(const Exchange& exchange);

/// "03 read 0x0100+2 -> voltage_a=230 V"
std::string summarise(const Exchange& exchange, std::size_t most_values = SIZE_MAX);

}  // namespace metersim
