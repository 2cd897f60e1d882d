#pragma once

#include <doctest/doctest.h>

#include <functional>
#include <limits>

#include "sim/bench/bench.hpp"
#include "sim/session/memory_link.hpp"

namespace metersim::test {

/// False on 32-bit ARM, where a long double is only a double.
inline constexpr bool keeps_64_bits = std::numeric_limits<long double>::digits >= 64;

Bytes hex(std::string_view text);
inline Bytes bytes_of(std::string_view text) { return {text.begin(), text.end()}; }

/// The message of the InputError that `action` throws, or "no error".
std::string error_of(const std::function<void()>& action);

inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

/// A profile whose JSON has `members` beside its format and name.
ProfilePtr profile_with(const std::string& members);

/// The path of a profile that has a vendor's commands, alignment, settings that wait for a reboot and the like.
inline const std::string quirks = METERSIM_SOURCE_DIR "/tests/fuzz/corpus/profile/quirks.json";

/// Sends a PDU to a meter and returns the reply PDU, both in hex.
std::string ask(Meter& meter, std::string_view pdu);

/// A bus of meters with one master on a memory link, and a record of reasons.
class Rig : private Observer {
 public:
  explicit Rig(std::initializer_list<std::string> meters, LinkKind kind = LinkKind::memory);
  explicit Rig(const BenchSpec& spec, LinkKind kind = LinkKind::memory);

  /// What comes back at once, with no time passing.
  std::string at_once(std::string_view frame);
  /// What comes back by the time all is quiet.
  std::string exchange(std::string_view frame) { return to_hex(link.exchange(hex(frame))); }

  void set(const std::string& assignment) {
    bench.set(bench.first_bus(), std::array{UserText{assignment, ""}}, link.now());
  }
  void release(const std::string& name) {
    bench.set(bench.first_bus(), std::array{UserText{name, "", true}}, link.now());
  }
  void advance(double seconds) { bench.advance_clock(seconds, link.now()); }
  /// A value of the first meter, as text.
  [[nodiscard]] std::string value(std::string_view name) const;

  Bench bench;
  MemoryLink link;
  std::vector<std::string> reasons;  ///< "code: explanation" of each exchange that had one.

 private:
  void observe(const Exchange& exchange) override;
};

BenchSpec spec_of(const std::vector<std::string>& meters);

}  // namespace metersim::test

#define CHECK_CONTAINS(text, part)                                         \
  do {                                                                     \
    const std::string& whole_text = (text);                                \
    CHECK_MESSAGE(metersim::test::contains(whole_text, part), whole_text); \
  } while (false)
