#pragma once

#include <tuple>

#include "harness/master/process.hpp"
#include "sim/profile/codec.hpp"
#include "sim/wire/link_kind.hpp"

/// What one run of a master leaves for the judge. It is plain data: `fields` lists each member, so that a worker
/// process can hand it over.
namespace metersim {

/// One of the distinct requests of a run, with all that a fault can be aimed by.
struct Ask {
  std::string bus;
  std::optional<std::uint8_t> unit;  ///< Modbus only.
  std::uint8_t function = 0;
  bool reads = false;
  bool writes = false;
  std::vector<std::string> registers;   ///< That it touches, by their names in the profile.
  std::vector<std::string> quantities;  ///< That it reads, by their keys in Trial::quantities.

  auto fields() { return std::tie(bus, unit, function, reads, writes, registers, quantities); }
};

/// One request as it came.
struct Turn {
  Instant at{};
  std::size_t ask = 0;
  std::size_t poll = 0;
  LinkKind link = LinkKind::pty;
  bool is_carried_out = false;
  bool is_hit = false;  ///< By the fault that is being tried.
  Bytes reply;          ///< The meter's frame without transaction id and check value. Only for the first turns.
  bool is_answered = false;

  auto fields() { return std::tie(at, ask, poll, link, is_carried_out, is_hit, reply, is_answered); }
};

/// One value in one reply.
struct Serving {
  enum class Fate : std::uint8_t {
    delivered,
    lost,    ///< The meter had it, and a fault kept it from the master.
    forged,  ///< The meter never had it. A faulty reply carried it.
  };

  std::size_t turn = 0;
  double number = 0;
  std::array<std::uint8_t, 8> contents{};
  Fate fate = Fate::delivered;
};

/// A value of a meter that the master has read.
struct Quantity {
  std::string unit;
  std::optional<Codec> codec;  ///< None for an item of DL/T 645.
  double resolution = 1;       ///< What 1 on the wire is worth.
  bool is_reading = false;
  double rollover = 0;          ///< What a counter loses when it rolls over; 0 for anything else.
  std::uint8_t words_read = 0;  ///< A bit for each, the first lowest.
  std::optional<std::int64_t> address;
  std::string text;  ///< Of a text register.
  std::vector<Serving> servings;

  auto fields() { return std::tie(unit, codec, resolution, is_reading, rollover, words_read, address, text, servings); }
};

enum class Source : std::uint8_t { output, errors, file, probe };
inline constexpr std::array<std::string_view, 4> source_names{"stdout", "stderr", "--output", "--probe"};
constexpr std::string_view name_of(Source source) { return source_names.at(static_cast<std::size_t>(source)); }
/// Whether it is looked at now and then, and may so be seen before the first poll.
constexpr bool is_sampled(Source source) { return source == Source::file || source == Source::probe; }

/// When a piece of output came, counted in turns. A probe takes time, so its piece has a span.
struct TurnStamp {
  std::size_t end = 0;  ///< The offset of the piece's last byte.
  std::size_t earliest = 0;
  std::size_t latest = 0;
  Instant at{};
};

struct Output {
  std::string text;
  std::vector<TurnStamp> stamps;
  bool is_full = false;

  auto fields() { return std::tie(text, stamps, is_full); }
};

/// From the first reply that a fault hit until the last of its effects.
struct Disturbance {
  Instant start{};
  Instant end{};
  std::size_t poll = 0;  ///< In which it started.
  bool ends_connection = false;
};

struct Trial {
  Ending ending;
  Instant ended_at{};  ///< While it runs, the present time.
  std::vector<Ask> asks;
  std::vector<Turn> turns;
  std::map<std::string, Quantity> quantities;  ///< By name, after the meter's id if there are several.
  std::array<Output, source_names.size()> outputs;
  std::optional<Disturbance> disturbance;  ///< Empty if no fault fired.
  std::string refused_write;               ///< Why the meter itself turned down the last write to some register.
  std::string probe_errors;                ///< Of the latest probe.
  bool overflowed = false;                 ///< There was more than is kept.

  [[nodiscard]] const Output& output(Source source) const { return outputs.at(static_cast<std::size_t>(source)); }
  [[nodiscard]] Output& output(Source source) { return outputs.at(static_cast<std::size_t>(source)); }
  [[nodiscard]] std::size_t polls() const { return turns.empty() ? 0 : turns.back().poll + 1; }

  auto fields() {
    return std::tie(ending, ended_at, asks, turns, quantities, outputs, disturbance, refused_write, probe_errors,
                    overflowed);
  }
};

inline constexpr std::size_t most_output_mib = 4;

}  // namespace metersim
