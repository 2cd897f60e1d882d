#pragma once

#include <map>

#include "harness/decode/decoder.hpp"

namespace metersim {

/// Few masters are set to give up on a reply sooner.
inline constexpr Duration shortest_usual_timeout = std::chrono::milliseconds(100);

/// An exchange that is kept as an example.
struct Specimen {
  Recorded exchange;
  const Profile* profile = nullptr;
  Cause refusal;
  std::string why;  ///< The refusal in words, or else what is wrong with the request.
};

/// The exchanges that show one thing.
struct Symptom {
  std::uint64_t count = 0;
  std::optional<Specimen> first;
  std::uint64_t last_number = 0;

  explicit operator bool() const { return count != 0; }
  void add(const Decoded& decoded);
};

/// What the requests for one range of addresses came to.
struct RangeOutcome {
  std::uint64_t served = 0;
  Symptom refused;  ///< With exception 02 or 03.
  Symptom unanswered;
};

struct RangeKey {
  UnitId unit{};
  std::uint8_t function = 0;
  int start = 0;
  int count = 0;

  auto operator<=>(const RangeKey&) const = default;
};

/// All that a diagnosis needs to know of a trace, in bounded memory.
struct Symptoms {
  void add(const Decoded& decoded);
  [[nodiscard]] const Symptom& of(Anomaly anomaly) const { return anomalies.at(static_cast<std::size_t>(anomaly)); }

  std::uint64_t exchanges = 0;
  std::uint64_t requests = 0;
  std::uint64_t replies = 0;                            ///< Valid ones.
  std::uint64_t received = 0;                           ///< Exchanges in which any byte came.
  std::uint64_t given_up = 0;                           ///< Those in which the master says so.
  std::array<Symptom, anomaly_names.size()> anomalies;  ///< Only where they are problems.
  Symptom problems;
  Symptom glitches;       ///< A byte or two beside a reply, such as an undriven line makes.
  Symptom garbage;        ///< Bytes in place of a serial reply that do not even begin like one.
  Symptom other_framing;  ///< A valid reply as Modbus TCP to an RTU request, or the reverse.
  Symptom hangups;
  Symptom broadcast_reads;
  Symptom gateway_errors;
  Symptom broken_requests;  ///< That got no reply.
  Symptom over_meters_limit;
  Symptom off_meters_values;  ///< The meter's profile would take the address next to it.
  Symptom in_other_table;     ///< The meter's profile has the value in the other table.
  std::optional<Duration> slowest_late;
  std::optional<Duration> shortest_wait;  ///< For a reply that then came late.
  bool is_wait_cut_short = false;  ///< Each of those waits may have been ended by a stale reply, not by the timeout.
  std::map<RangeKey, RangeOutcome> ranges;

 private:
  void add_line_symptoms(const Decoded& decoded);
  void add_late(const Recorded& exchange);
  void add_range(const Decoded& decoded);
};

}  // namespace metersim
