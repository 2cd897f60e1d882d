#include "harness/decode/address_causes.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/register.hpp"

namespace metersim {
namespace {

/// Null unless every read of the range was refused or met silence.
const Symptom* failures_of(const RangeOutcome& outcome) {
  if (outcome.served != 0) return nullptr;
  if (outcome.refused) return &outcome.refused;
  return outcome.unanswered ? &outcome.unanswered : nullptr;
}

/// The ranges that the same unit served for the same function.
std::vector<RangeKey> served_like(const RangeKey& key, const Symptoms& all) {
  std::vector<RangeKey> served;
  for (auto at = all.ranges.lower_bound({key.unit, key.function}); at != all.ranges.end(); ++at) {
    if (at->first.unit != key.unit || at->first.function != key.function) break;
    if (at->second.served != 0) served.push_back(at->first);
  }
  return served;
}

bool covers(const std::vector<RangeKey>& served, const RangeKey& wanted) {
  int reached = wanted.start;
  for (const RangeKey& range : served) {
    if (range.start <= reached) reached = std::max(reached, range.start + range.count);
  }
  return reached >= wanted.start + wanted.count;
}

std::string aim_at(int address) { return "address=" + hex_address(static_cast<std::uint32_t>(address)); }

/// Its last address tells a long read from the shorter ones that start with it.
std::string aim_at_end(const RangeKey& key) { return aim_at(std::min(key.start + key.count - 1, int{UINT16_MAX})); }

RangeKey key_of(const Symptom& symptom) {
  const Message message = *symptom.first->exchange.open_request();
  const Request request = parse_request(message.pdu(), layout_of(symptom.first->profile, message.function()));
  const AddressRange range = is_read(request.operation) ? request.read : request.write;
  return {message.unit, byte_of(message.function()), range.start, range.count};
}

void keep_surer(std::optional<Diagnosis>& best, Diagnosis next) {
  if (!best || next.certainty > best->certainty) best = std::move(next);
}

std::optional<Diagnosis> limit_by_trace(const RangeKey& key, const Symptom& failures, const Symptoms& all) {
  constexpr int fewest_that_a_limit_explains = 8;
  Diagnosis found{.cause = "a read is over the device's limit", .symptom = &failures, .aim = aim_at_end(key)};
  const int most = type_of(standard_operation(FunctionCode{key.function})).most_read;
  if (most != 0 && key.count > most) {
    found.certainty = Certainty::sure;
    found.evidence = fmt::format("it asks for {} values, and Modbus allows {}", key.count, most);
    found.cure = fmt::format("read at most {} at once; many devices take fewer", most);
    return found;
  }
  const std::vector<RangeKey> served = served_like(key, all);
  if (served.empty() || key.count < fewest_that_a_limit_explains) return std::nullopt;
  const int longest = std::ranges::max(served, {}, &RangeKey::count).count;
  if (longest >= key.count) return std::nullopt;
  const Recorded& example = failures.first->exchange;
  const bool names_the_quantity = !example.reply.empty() && example.open_reply()->pdu()[1] == 3;
  const bool starts_alike = std::ranges::count(served, key.start, &RangeKey::start) != 0;
  const bool is_covered = covers(served, key);
  // A single silence may have any cause.
  if (example.reply.empty() && failures.count == 1 && !is_covered) return std::nullopt;
  if (!names_the_quantity && !starts_alike && !is_covered && failures.count == 1) return std::nullopt;
  found.certainty = names_the_quantity || is_covered ? Certainty::likely : Certainty::possible;
  found.evidence =
      fmt::format("a read of {} at {} is never served, and reads of up to {} are{}", key.count,
                  hex_address(static_cast<std::uint32_t>(key.start)), longest,
                  found.certainty == Certainty::likely ? "" : "; an unmapped address in its range would look the same");
  found.cure = fmt::format("read at most {} at once, and look up the limit in the manual", longest);
  return found;
}

std::optional<Diagnosis> offset_by_trace(const RangeKey& key, const Symptom& failures, const Symptoms& all) {
  const std::vector<RangeKey> served = served_like(key, all);
  Diagnosis found{.cause = "the addresses are off by one", .symptom = &failures, .aim = aim_at_end(key)};
  const std::string address = hex_address(static_cast<std::uint32_t>(key.start));
  for (const int shift : {-1, 1}) {
    if (!std::ranges::binary_search(served, RangeKey{key.unit, key.function, key.start + shift, key.count})) continue;
    const std::string neighbour = hex_address(static_cast<std::uint32_t>(key.start + shift));
    // One register past the end of a table is refused too.
    found.certainty = key.count > 1 ? Certainty::likely : Certainty::possible;
    found.evidence = fmt::format("a read at {} is refused, and the same read at {} is served", address, neighbour);
    found.cure = fmt::format("use {}; manuals often count registers from 1, and the wire counts from 0", neighbour);
    if (shift == 1) found.aim = aim_at(key.start);
    return found;
  }
  const int base = key.function == 3 ? 40001 : 30001;
  const bool reads_registers = key.function == 3 || key.function == 4;
  if (!reads_registers || !served.empty() || failures.first->exchange.open_reply()->pdu()[1] != 2) return std::nullopt;
  if (key.start >= base && key.start < base + 9999) {
    found.cause = "a register number is sent as the address";
    found.evidence = fmt::format("{} is refused, and manuals write {} for address 0", key.start, base);
    found.cure = fmt::format("try address {}", key.start - base);
    return found;
  }
  if (key.start % 2 == 0 || key.count % 2 != 0) return std::nullopt;
  found.evidence =
      fmt::format("a read at the odd address {} is refused, and 32-bit values mostly start at even ones", address);
  found.cure = fmt::format("try {}; to be sure, give --meter with the device's profile",
                           hex_address(static_cast<std::uint32_t>(key.start - 1)));
  return found;
}

}  // namespace

std::optional<Diagnosis> read_over_limit(const Symptoms& all) {
  std::optional<Diagnosis> best;
  if (const Symptom& over = all.over_meters_limit) {
    best = {"a read is over the device's limit",
            Certainty::likely,
            "according to the profile, " + over.first->why,
            "split the read into several",
            &over,
            aim_at_end(key_of(over))};
  }
  for (const auto& [key, outcome] : all.ranges) {
    const Symptom* failures = failures_of(outcome);
    if (auto found = failures == nullptr ? std::nullopt : limit_by_trace(key, *failures, all))
      keep_surer(best, std::move(*found));
  }
  return best;
}

std::optional<Diagnosis> address_off_by_one(const Symptoms& all) {
  std::optional<Diagnosis> best;
  if (const Symptom& off = all.off_meters_values) {
    best = {"the addresses are off by one",
            Certainty::likely,
            "according to the profile, " + off.first->why,
            "correct every address; manuals often count registers from 1, and the wire counts from 0",
            &off,
            aim_at_end(key_of(off))};
  }
  for (const auto& [key, outcome] : all.ranges) {
    if (outcome.served != 0 || !outcome.refused) continue;
    if (auto found = offset_by_trace(key, outcome.refused, all)) keep_surer(best, std::move(*found));
  }
  return best;
}

}  // namespace metersim
