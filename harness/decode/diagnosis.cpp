#include "harness/decode/diagnosis.hpp"

#include <cmath>

#include "harness/decode/address_causes.hpp"
#include "harness/decode/listing.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Found = std::optional<Diagnosis>;

std::string share(const Symptom& symptom, const Symptoms& all) {
  return fmt::format("{} of {}", symptom.count, counted(all.exchanges, "exchange"));
}

/// One case may be chance.
Certainty by_count(const Symptom& symptom, Certainty if_repeated) {
  return symptom.count > 1 ? if_repeated : less_sure(if_repeated);
}

Found echoing_adapter(const Symptoms& all) {
  const Symptom& echoes = all.of(Anomaly::echo);
  if (!echoes) return {};
  return Diagnosis{"the adapter echoes what the master sends", by_count(echoes, Certainty::sure),
                   "the request came back in " + share(echoes, all),
                   "turn on the master's option for local echo, or turn off the adapter's receiver while it sends",
                   &echoes};
}

Found missing_bias(const Symptoms& all) {
  if (!all.glitches) return {};
  return Diagnosis{"the line has no bias resistors", by_count(all.glitches, Certainty::likely),
                   fmt::format("a stray byte such as 00 or FF appears next to the reply in {}, as when an RS-485 "
                               "driver turns on or off while the line floats",
                               share(all.glitches, all)),
                   "fit bias resistors at one place on the bus (about 680 ohms to 5 V and to ground), and connect the "
                   "grounds",
                   &all.glitches};
}

Found short_timeout(const Symptoms& all) {
  const Symptom& late = all.of(Anomaly::late);
  const Symptom& duplicates = all.of(Anomaly::duplicate);
  // After a duplicate, a master that reads one frame for each request stays one behind.
  if (!late || (duplicates && duplicates.first->exchange.number <= late.first->exchange.number)) return {};
  Diagnosis found{.cause = "the master's timeout is shorter than the device's latency", .symptom = &late};
  if (!all.slowest_late) {
    // Without times, a master that sends several Modbus TCP requests at once looks the same.
    const Recorded& first = late.first->exchange;
    found.certainty =
        first.framing->has_transaction_ids && !first.master_gave_up ? Certainty::possible : Certainty::likely;
    found.evidence = "the reply came after the next request in " + share(late, all);
    found.cure = "raise the timeout; a log with milliseconds would show by how much";
    return found;
  }
  // A quick next request may also be another connection's, in a log that does not name them.
  const bool did_wait = late.first->exchange.master_gave_up || *all.shortest_wait >= shortest_usual_timeout;
  found.certainty = did_wait ? by_count(late, Certainty::sure) : Certainty::possible;
  found.evidence = fmt::format("the master {} after as little as {}, and replies took up to {}",
                               did_wait ? "stopped waiting" : "sent its next request", latency_text(*all.shortest_wait),
                               latency_text(*all.slowest_late));
  constexpr double margin = 1.5;
  const double tenths = std::ceil(to_seconds(*all.slowest_late) * margin * 10);
  found.cure = fmt::format("raise the timeout to {:.0f} ms or more", tenths * 100);
  return found;
}

Found wrong_line_settings(const Symptoms& all) {
  const bool is_the_rule = all.replies == 0 && 2 * all.garbage.count > all.received;
  if (!all.garbage || !is_the_rule) return {};
  return Diagnosis{"wrong line settings: the baud rate or parity differs, or A and B are swapped",
                   by_count(all.garbage, Certainty::likely),
                   fmt::format("no reply is valid, and unrecognisable bytes came in {}", share(all.garbage, all)),
                   "compare the baud rate and parity with the device's own display or switches; then swap A and B",
                   &all.garbage};
}

Found second_master(const Symptoms& all) {
  const Symptom& heard = all.of(Anomaly::other_master);
  if (!heard) return {};
  return Diagnosis{"a second master uses the same line", Certainty::sure,
                   "a valid request that this master did not send was heard in " + share(heard, all),
                   "find the other master, such as a logger, an inverter or a second copy of the program, and stop it; "
                   "or put both behind a gateway",
                   &heard};
}

Found wrong_framing(const Symptoms& all) {
  if (!all.other_framing) return {};
  const bool master_is_serial = all.other_framing.first->exchange.framing->is_serial();
  return Diagnosis{"the master and the device use different framings", Certainty::sure,
                   fmt::format("a valid {} frame came back in {}", master_is_serial ? "Modbus TCP" : "serial",
                               share(all.other_framing, all)),
                   master_is_serial ? "set the master to Modbus TCP, or the gateway to transparent mode"
                                    : "set the master to RTU over TCP, or the gateway to convert Modbus TCP",
                   &all.other_framing};
}

Found broken_request(const Symptoms& all) {
  if (!all.broken_requests) return {};
  return Diagnosis{"the master's request is damaged", Certainty::likely,
                   fmt::format("in {}, {}", share(all.broken_requests, all), all.broken_requests.first->why),
                   "check how the master builds and sends the frame", &all.broken_requests};
}

Found read_of_other_table(const Symptoms& all) {
  if (!all.in_other_table) return {};
  return Diagnosis{"the master reads the wrong table", Certainty::likely,
                   "according to the profile, " + all.in_other_table.first->why, "change the function code of the read",
                   &all.in_other_table};
}

Found pausing_reply(const Symptoms& all) {
  const Symptom& split = all.of(Anomaly::split);
  if (!split) return {};
  return Diagnosis{"replies come in pieces, and the master may end a frame at the pause",
                   split.first->exchange.master_gave_up ? Certainty::likely : Certainty::possible,
                   "the reply paused, or the master gave up on it, in " + share(split, all),
                   "let the master read until it has the reply's length; lower a USB adapter's latency timer", &split};
}

Found doubled_reply(const Symptoms& all) {
  const Symptom& duplicates = all.of(Anomaly::duplicate);
  if (!duplicates) return {};
  return Diagnosis{"two devices have the same unit id, or a gateway repeats the request", Certainty::possible,
                   "the reply came twice in " + share(duplicates, all),
                   "check the unit ids and the gateway's retries; let the master drop stale input before each request",
                   &duplicates};
}

Found read_of_unit_0(const Symptoms& all) {
  if (!all.broadcast_reads) return {};
  return Diagnosis{"the master reads from unit 0", Certainty::sure,
                   "0 is the broadcast address, which no device answers", "use the device's unit id, which is often 1",
                   &all.broadcast_reads};
}

Found hanging_up(const Symptoms& all) {
  if (!all.hangups) return {};
  return Diagnosis{"the device drops the connection, as many do when another client is connected", Certainty::possible,
                   "it closed the connection instead of replying in " + share(all.hangups, all),
                   "stop the other clients, check the unit id, and let the master connect again", &all.hangups};
}

Found unreached_device(const Symptoms& all) {
  if (!all.gateway_errors) return {};
  return Diagnosis{"the gateway cannot reach the device", Certainty::likely,
                   "it answered with exception 0A or 0B in " + share(all.gateway_errors, all),
                   "check the unit id, and the gateway's line settings, wiring and timeout", &all.gateway_errors};
}

Found silent_device(const Symptoms& all) {
  const Symptom& silence = all.of(Anomaly::no_reply);
  const bool has_other_cause = all.broken_requests || all.hangups || all.broadcast_reads;
  if (!silence || all.received != 0 || has_other_cause) return {};
  // A log may hold only the requests, and one request at the end of a capture shows nothing.
  const bool has_waited = all.given_up != 0 || (silence.count > 1 && !silence.first->exchange.from_log);
  if (!has_waited) return {};
  const bool is_serial = silence.first->exchange.framing->is_serial();
  return Diagnosis{
      is_serial ? "wrong line settings, unit id or wiring" : "a wrong unit id, or a port that expects RTU frames",
      Certainty::possible, "the trace shows no byte coming back",
      is_serial ? "check the unit id, the baud rate and the parity; then swap A and B"
                : "try the unit ids 1 and 255; then try RTU over TCP",
      &silence};
}

}  // namespace

std::vector<Diagnosis> diagnose(const Symptoms& symptoms) {
  std::vector<Diagnosis> found;
  for (const auto rule : {second_master, wrong_framing, echoing_adapter, short_timeout, missing_bias,
                          wrong_line_settings, read_over_limit, address_off_by_one, read_of_other_table, broken_request,
                          unreached_device, pausing_reply, doubled_reply, read_of_unit_0, hanging_up, silent_device}) {
    if (Found one = rule(symptoms)) found.push_back(std::move(*one));
  }
  std::ranges::stable_sort(found, std::greater(),
                           [](const Diagnosis& one) { return std::pair(one.certainty, one.symptom->count); });
  return found;
}

}  // namespace metersim
